using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>What the <c>klbench</c> tool does beyond one solve, for a program of your own.</summary>
public static class Bench
{
    /// <summary>Steers a control problem by a solver's most probable actions, in this process.</summary>
    /// <exception cref="NotSupportedException">It is not a control problem, or lacks the view that the solver needs.</exception>
    /// <exception cref="InvalidOperationException">A solve gave no answer. The message has its cause.</exception>
    public static PlanResult Plan(Instance instance, ConfiguredSolver solver, SolverContext? context = null) =>
        Steer(instance, solver, context, (view, first, solves) => new PlanResult(view.Decode(first, Decoding.Resolve, solves)));

    /// <summary>Measures what it costs to steer by actions drawn from a solver's beliefs, in this process.</summary>
    /// <exception cref="NotSupportedException">It is not a control problem, or lacks the view that the solver needs.</exception>
    /// <exception cref="InvalidOperationException">A solve gave no answer. The message has its cause.</exception>
    public static RolloutResult Rollouts(Instance instance, ConfiguredSolver solver, int count, SolverContext? context = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return Steer(instance, solver, context, (view, first, solves) =>
            new RolloutResult(Pilot.Summarize([.. view.Rollouts(first, count, solves)])));
    }

    /// <summary>
    /// Does the runs of an experiment that have no record yet, in worker processes, as <c>klbench run</c> does.
    /// Returns the rows of runs.csv. A cell is a text, a flag, a number, or null if it is empty.
    /// </summary>
    /// <param name="experimentFile">The experiment's TOML file.</param>
    /// <param name="resultsFolder">The folder for the records and runs.csv.</param>
    /// <param name="pluginFolders">Further plugins, beside the built-in ones.</param>
    /// <param name="jobs">The runs at a time.</param>
    /// <param name="warn">Takes each warning, and word of any conflict. By default they go to standard error.</param>
    /// <param name="cancellation">Stops it. The finished runs are kept.</param>
    /// <exception cref="InputException">The file is wrong; the message gives the line.</exception>
    public static IReadOnlyList<IReadOnlyDictionary<string, object?>> Run(
        string experimentFile,
        string resultsFolder,
        IEnumerable<string>? pluginFolders = null,
        int jobs = 1,
        Action<string>? warn = null,
        CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(jobs);
        warn ??= Console.Error.WriteLine;
        string[] folders = [PluginHost.BuiltInFolder, .. (pluginFolders ?? []).Select(Path.GetFullPath)];
        using var host = new PluginHost(folders);
        Experiment experiment = ExperimentFile.Read(experimentFile, host);
        Array.ForEach([.. WorkerPaths.Describe(host.Faults), .. experiment.Warnings], warn);

        using var folder = new ResultsFolder(resultsFolder, warn);
        var campaign = new Campaign(experiment, folder);
        PlannedRun[] due = campaign.TakeBacklog(retriesFailed: false, jobs);
        campaign.RunLocally(due, new WorkerPaths(experiment.Folder, folders), jobs, _ => { }, cancellation);
        RunRecord[] present = campaign.Conclude();
        Array.ForEach([.. Conflicts.Announce(present), .. Backlog.AnnounceStarved(present)], warn);
        cancellation.ThrowIfCancellationRequested();
        return RunsCsv.Rows(present);
    }

    private static T Steer<T>(
        Instance instance, ConfiguredSolver solver, SolverContext? context, Func<View, Solution, FurtherSolves, T> steer)
    {
        var loaded = new LoadedInstance(instance, ControlViews(instance, solver.Views), new Dictionary<string, string>());
        loaded = loaded.For(solver.Views);
        if ((loaded.Views & solver.Views) == Views.None)
        {
            throw new NotSupportedException(
                $"{solver.Solver.Name} needs a control problem with the {Names.Of(solver.Views)} view.");
        }

        int pilotSeed = context?.Seed ?? 0;
        context ??= new SolverContext { Seed = RunSpec.SolverSeedFor(instanceSeed: 0) };
        using var deadline = new Deadline(new Limits { Seconds = context.TimeLeft()?.TotalSeconds });
        deadline.Start();
        var view = View.Build(loaded, solver, Answers.None, new Limits { MemoryBytes = context.MemoryBudgetBytes });
        try
        {
            Solution first = view.Solve(context with { TimeLeft = deadline.Allot(TimedSolve.ShareBeforeSteering) });
            context.Cancellation.ThrowIfCancellationRequested();
            return RunResult.IsAnswered(first.Status)
                ? steer(view, first, new FurtherSolves(context, deadline, view.SolvesOnPath) { PilotSeed = pilotSeed })
                : throw new SolveFailedException(first);
        }
        catch (SolveFailedException failure)
        {
            throw new InvalidOperationException(
                $"{solver.Solver.Name} ended with {Names.Of(failure.Status)}. {failure.Message}", failure);
        }
    }

    /// <summary>The views in which the instance can be steered, as far as wanted. A graph needs its chain's rules.</summary>
    private static Views ControlViews(Instance instance, Views wanted)
    {
        bool hasDiffusion = wanted.HasFlag(Views.Diffusion) && instance.CreateDiffusion() is not null;
        bool hasChain = !hasDiffusion && instance.CreateChain() is not null;
        bool hasGraph = hasChain && wanted.HasFlag(Views.FactorGraph) && instance.CreateFactorGraph() is not null;
        bool isOpen = !hasDiffusion && instance.CreateOpenChain() is not null;
        return (hasDiffusion ? Views.Diffusion : 0) | (hasChain ? Views.Chain : 0) | (hasGraph ? Views.FactorGraph : 0)
            | (isOpen ? Views.OpenChain : 0);
    }
}
