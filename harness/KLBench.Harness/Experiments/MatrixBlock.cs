using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>One <c>[[matrix]]</c> block: some instances, and the solvers to run on each.</summary>
internal abstract class MatrixBlock
{
    private readonly PluginHost host;
    private readonly ConfiguredSolver? reference;

    protected MatrixBlock(TomlTable table, RunOptions inherited, PluginHost host, Func<string, bool>? isParameter = null)
    {
        this.host = host;
        Place = table.Place;
        Options = inherited.With(table, host, isParameter ?? (_ => false));
        reference = Options.FindReference(host);
        Solvers = reference is null ? Options.Solvers : [.. Options.Solvers.Union([reference])];
    }

    public RunOptions Options { get; }

    /// <summary>The listed solvers, and the reference.</summary>
    public IReadOnlyList<ConfiguredSolver> Solvers { get; }

    public abstract double InstanceCount { get; }

    protected Place Place { get; }

    public static MatrixBlock Read(TomlValue block, RunOptions inherited, PluginHost host)
    {
        TomlTable table = block as TomlTable ?? throw block.Place.Error("matrix must be a block that starts with [[matrix]].");
        return (table["problem"], table["files"]) switch
        {
            ({ } problem, null) => new ProblemBlock(table, problem, inherited, host),
            (null, { } files) => new FilesBlock(table, files, inherited, host),
            _ => throw table.Place.Error("this block needs a problem = \"NAME\" or files = \"PATTERN\", and not both."),
        };
    }

    /// <summary>Every run, with each instance checked by loading it.</summary>
    public IEnumerable<RunSpec> Runs(Experiment experiment)
    {
        if (Options.Solvers.Count == 0)
        {
            throw Place.Error("no solvers are named. Add solvers = [\"NAME\"] here, or at the top of the file.");
        }

        experiment.ExactSolvers.UnionWith(
            Solvers.Where(solver => solver.Solver.IsExact).Select(solver => solver.Solver.Name));
        foreach (InstanceSpec instance in Instances())
        {
            LoadedInstance? loaded = Load(instance);
            Note(experiment, instance, loaded);
            Steering steering = loaded?.IsControl == true ? Options.Steering : new Steering();
            steering = loaded?.Views.HasFlag(Views.OpenChain) == true ? steering : steering with { Steps = null };
            InstanceSpec whole = loaded?.UsesSavedEvidence == true && instance.File is { } file
                ? instance with { File = file with { UsesSaved = true } }
                : instance;
            foreach (ConfiguredSolver solver in Solvers)
            {
                for (int repeat = 0; repeat < Options.Repeats; repeat++)
                {
                    yield return new RunSpec(whole, solver.Spec, Options.Limits)
                    {
                        Steering = steering,
                        Repeat = repeat,
                        IsReference = solver == reference && repeat == 0,
                        Illustrates = instance.Seed == 0 && repeat == 0,
                    };
                }
            }
        }
    }

    protected abstract IEnumerable<InstanceSpec> Instances();

    private void Note(Experiment experiment, InstanceSpec instance, LoadedInstance? loaded)
    {
        if (loaded is null)
        {
            return;
        }

        IEnumerable<string> mismatches = Solvers
            .Select(solver => Runner.Mismatch(solver, instance.Problem, loaded))
            .OfType<string>()
            .Select(mismatch => $"{Place}: {mismatch} Its runs will be recorded as unsupported.");
        IEnumerable<string> refusals = Solvers
            .Select(solver => Refusal(loaded, solver))
            .OfType<string>()
            .Select(refusal => $"{Place}: {refusal} Its runs are refused at once, and recorded as out-of-memory.");
        experiment.Warnings.UnionWith(loaded.Warnings.Concat(mismatches).Concat(refusals));
        if (loaded.Published is { } published)
        {
            experiment.Published[instance.Label] =
                (published, RunKeys.HashFiles(instance.File?.LogZPath, instance.File?.MarginalsPath));
        }
    }

    /// <summary>A plugin that fails here fails in its own runs too, and is reported there.</summary>
    private string? Refusal(LoadedInstance loaded, ConfiguredSolver solver)
    {
        try
        {
            return ViewLimits.Refusal(loaded, solver, Options.Limits);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return null;
        }
    }

    /// <summary>Null if the plugin fails, which costs this instance's runs and not the experiment.</summary>
    private LoadedInstance? Load(InstanceSpec instance)
    {
        try
        {
            return LoadedInstance.Load(host, instance);
        }
        catch (InputException error) when (instance.File is null)
        {
            throw Place.Error($"in {instance.Label}: {error.Message}");
        }
        catch (Exception error) when (error is not InputException)
        {
            return null;
        }
    }
}
