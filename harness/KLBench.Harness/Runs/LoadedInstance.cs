using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>An instance, ready for its views to be built.</summary>
/// <param name="Instance">The instance.</param>
/// <param name="Views">The views that it offers.</param>
/// <param name="Parameters">Every parameter's value, with defaults and draws filled in.</param>
internal sealed record LoadedInstance(Instance Instance, Views Views, IReadOnlyDictionary<string, string> Parameters)
{
    public bool IsControl => (Views & (Views.Chain | Views.OpenChain | Views.Diffusion)) != 0;

    /// <summary>The views that its problem declares, and it lacks.</summary>
    public Views Lacking { get; private init; }

    /// <summary>Its own views, and any that can be made from them.</summary>
    public Views Solvable => GraphFromChain.Widen(Views) & ~Lacking;

    public string Problem { get; private init; } = InstanceSpec.FileProblem;

    public Claim? Published { get; private init; }

    /// <summary>The model, if it came from a file.</summary>
    public FactorGraph? Graph { get; private init; }

    public bool UsesSavedEvidence { get; private init; }

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <exception cref="InputException">The spec describes no instance.</exception>
    public static LoadedInstance Load(PluginHost host, InstanceSpec spec)
    {
        if (spec.File is { } file)
        {
            return Read(file);
        }

        if (host.DeferredProblem(spec.Problem) is { } named)
        {
            return Create(named, spec);
        }

        if (ReaderOf(host, spec.Problem) is ({ } problem, { } source))
        {
            return Create(problem, spec with { Pairs = [$"{source.Name}={spec.Problem}", .. spec.Pairs] });
        }

        return Declarations.IsName(spec.Problem)
            ? Create(host.GetProblem(spec.Problem), spec)
            : throw NoReader(spec.Problem);
    }

    /// <summary>With a factor graph made from its chain, if that is all it has and the wanted views leave it out.</summary>
    public LoadedInstance For(Views wanted) =>
        Views != Solvable && (wanted & Solvable) == Views.FactorGraph && Instance.CreateChain() is { } chain
            ? this with { Instance = new GraphFromChain(Instance, chain), Views = Solvable }
            : this;

    /// <summary>The instance's reason for lacking one of some views, if it gives any.</summary>
    public string? WhyNot(Views wanted) =>
        Enum.GetValues<Views>().Where(view => (view & wanted & Lacking) != Views.None).Select(Instance.Lacks).FirstOrDefault();

    /// <summary>The problem with a name, or the one that reads a file; null if there is none.</summary>
    public static IProblem? ProblemOf(PluginHost host, string name) =>
        ReaderOf(host, name)?.Problem ?? host.Problems.FirstOrDefault(problem => problem.Name == name);

    /// <summary>A file that cannot be read at all, such as an archive, has a message of its own.</summary>
    private static InputException NoReader(string path)
    {
        _ = File.Exists(path) ? TextFile.ReadStart(path, mostBytes: 1) : null;
        return new($"{path}: this is not a {ModelFormats.ReadableEndings} model, and no problem reads such a file.");
    }

    /// <summary>A file whose ending some problem claims stands for that problem.</summary>
    private static (IProblem Problem, FileParameter Source)? ReaderOf(PluginHost host, string path) =>
        (from problem in host.Problems
         from source in problem.Parameters.OfType<FileParameter>()
         where HasEnding(path, source.Ending)
         select ((IProblem, FileParameter)?)(problem, source)).FirstOrDefault();

    private static bool HasEnding(string name, string? ending) =>
        ending is not null && name.EndsWith(ending, StringComparison.OrdinalIgnoreCase);

    private static LoadedInstance Create(IProblem problem, InstanceSpec spec)
    {
        var arguments = Arguments.Parse(problem, spec.Pairs);
        Arguments located = problem.Parameters.OfType<FileParameter>().Where(arguments.Has)
            .Aggregate(arguments, (sofar, source) => sofar.With(source, Path.Combine(spec.Folder, arguments.Get(source))));
        Instance instance = problem.Create(located, spec.Seed);
        var parameters = new Dictionary<string, string>();
        foreach (Parameter parameter in problem.Parameters)
        {
            Arguments source = instance.Resolved.Has(parameter) ? instance.Resolved : arguments;
            parameters[parameter.Name] = source.Has(parameter)
                ? spec.Show(source.GetText(parameter))
                : parameter.DefaultText;
        }

        Views lacking = Enum.GetValues<Views>()
            .Where(view => (view & problem.Views) != Views.None && instance.Lacks(view) is not null)
            .Aggregate(Views.None, (all, view) => all | view);
        return new LoadedInstance(instance, problem.Views & ~lacking, parameters)
        {
            Lacking = lacking,
            Problem = problem.Name,
            Warnings = [.. instance.Warnings],
        };
    }

    private static LoadedInstance Read(ModelSource file)
    {
        ModelFile model = file.Read();
        bool hasSaved = model.Saved.Count > 0 && file.EvidencePath is null;
        bool usesSaved = hasSaved && !file.RefusesSaved;
        var parameters = new Dictionary<string, string>
        {
            ["file"] = file.Name,
            ["evidence"] = Path.GetFileName(file.EvidencePath) ?? (usesSaved ? "saved-in-model" : ModelSource.NoEvidence),
        };
        if (file.Observations is [_, ..] observations)
        {
            parameters["observe"] = string.Join(',', observations);
        }

        var loaded = new LoadedInstance(new StoredGraph(model.Graph), Views.FactorGraph, parameters)
        {
            Warnings = model.Warnings,
            Graph = model.Graph,
            UsesSavedEvidence = usesSaved,
        };
        try
        {
            return hasSaved && !usesSaved ? loaded : loaded with { Published = file.ReadPublished(model.Graph.Sizes) };
        }
        catch (InputException error)
        {
            return loaded with { Warnings = [.. model.Warnings, $"{error.Message} The published answer is not used."] };
        }
    }

    private sealed class StoredGraph(FactorGraph graph) : Instance
    {
        public override FactorGraph CreateFactorGraph() => graph;
    }
}
