using System.Diagnostics;
using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>Carries out one run in this process, as steps that each take the result so far and return more of it.</summary>
internal sealed class Runner(PluginHost host, RunSpec run, RunMonitor monitor)
{
    private const string NoCheapest = "this solver does not look for the cheapest plan, so it took the most probable actions.";
    private const string CutShort =
        "the rollouts stop while later steps still count, and the solver cannot vouch for the cost of those. Raise steps.";

    private readonly Stopwatch started = Stopwatch.StartNew();

    /// <summary>Why a solver cannot take a problem, or null if it can.</summary>
    public static string? Mismatch(ConfiguredSolver solver, string problem, LoadedInstance loaded)
    {
        if ((solver.Views & loaded.Solvable) != Views.None)
        {
            return null;
        }

        // To name the chain says enough of a solver that takes open ones too.
        Views needed = solver.Views.HasFlag(Views.Chain) ? solver.Views & ~Views.OpenChain : solver.Views;
        return loaded.WhyNot(solver.Views) is { } cause
            ? $"{solver.Solver.Name} cannot take this instance. {cause}"
            : $"{solver.Solver.Name} needs the {Names.Of(needed)} view, and {problem} offers {Names.Of(loaded.Views)}.";
    }

    /// <summary>The last report, whatever the plugins throw.</summary>
    public Report Run()
    {
        RunResult start = monitor.Keep(new RunResult
        {
            Status = SolveStatus.Crashed,
            Warnings = [.. WorkerPaths.Describe(host.Faults)],
            Usage = new Usage(0, 0, 0, Meter.SettledBytes()),
        });
        try
        {
            (ConfiguredSolver solver, LoadedInstance loaded) = Load();
            return Guarded(() => Carry(solver, loaded.For(solver.Views), monitor.Keep(Describe(start, loaded))));
        }
        catch (InputException error)
        {
            return new Report(Stage.Done, start) { Refusal = string.Join("\n", start.Warnings.Prepend(error.Message)) };
        }
        catch (Exception error)
        {
            return Failed(error);
        }
    }

    private static RunResult Describe(RunResult result, LoadedInstance loaded) => result with
    {
        Problem = loaded.Problem,
        Parameters = loaded.Parameters,
        Views = loaded.Solvable,
        Published = loaded.Published,
        Variables = loaded.Graph?.Variables,
        Evidence = loaded.Graph?.Evidence,
        Warnings = [.. result.Warnings, .. loaded.Warnings],
    };

    /// <summary>Once the spec is accepted, every fault is the run's own.</summary>
    private Report Guarded(Func<RunResult> steps)
    {
        try
        {
            return new Report(Stage.Done, steps());
        }
        catch (Exception error)
        {
            return Failed(error);
        }
    }

    private Report Failed(Exception error) => new(Stage.Done, Failure.Explain(error, monitor.SoFar, run.Limits, monitor.During));

    /// <exception cref="InputException">The spec is wrong.</exception>
    private (ConfiguredSolver Solver, LoadedInstance Instance) Load()
    {
        ConfiguredSolver solver = host.GetSolver(run.Solver);
        _ = solver.Solver.FindInputs(solver.Settings, Environment.CurrentDirectory).Count();
        var loaded = LoadedInstance.Load(host, run.Instance);
        if (run.NeedsExact && !solver.Solver.IsExact)
        {
            throw new InputException($"A reference needs an exact solver, and {solver.Solver.Name} is not one."
                + Instead(other => other.IsExact));
        }

        if (run.Steering.IsWanted() && !loaded.IsControl)
        {
            throw new InputException("Plans and rollouts are for control problems, "
                + $"and {run.Instance.File?.Name ?? run.Instance.Problem} is not one.");
        }

        if (run.PolicyFiles is not null && !solver.Solver.Answers.HasFlag(Answers.FullPolicy))
        {
            throw new InputException($"{solver.Solver.Name} gives no policy for every state."
                + Instead(other => other.Answers.HasFlag(Answers.FullPolicy)));
        }

        return (solver, loaded);

        string Instead(Func<ISolver, bool> isAble) => host.Solvers
            .Where(other => isAble(other) && (ConfiguredSolver.ViewsOf(other) & loaded.Views) != Views.None)
            .Select(other => other.Name)
            .ToArray() is { Length: > 0 } names ? $" Try {string.Join(" or ", names)}." : "";
    }

    private RunResult Carry(ConfiguredSolver solver, LoadedInstance loaded, RunResult described)
    {
        string? tooLarge = (loaded.Instance as GraphFromChain)?.Refusal;
        if ((Mismatch(solver, run.Instance.Problem, loaded) ?? tooLarge) is { } mismatch)
        {
            return described with { Status = SolveStatus.Unsupported, Message = mismatch };
        }

        if (ViewLimits.Refusal(loaded, solver, run.Limits) is { } refusal)
        {
            return described with { Status = SolveStatus.OutOfMemory, Message = refusal };
        }

        monitor.Tell();
        var view = View.Build(loaded, solver, ExtraAnswers(), run.Limits, run.Steering.Steps);
        described = monitor.Keep(NoteSlowBuilding(described));
        if (Attempt(view, described, mayBeWarmup: run.Warmup) is { } result)
        {
            return result;
        }

        monitor.Keep(described);
        monitor.Enter(Stage.Building);
        monitor.Tell();
        return Attempt(view, described, mayBeWarmup: false) ?? described;
    }

    private Answers ExtraAnswers() => (run.PolicyFiles is null ? Answers.None : Answers.FullPolicy)
        | (run.Steering is { Plan: true, Decoding: Decoding.Cheapest } ? Answers.MostProbable : Answers.None);

    /// <summary>The times in a result leave building out, which would otherwise puzzle whoever waited for it.</summary>
    private RunResult NoteSlowBuilding(RunResult result)
    {
        const double NoticeableSeconds = 5;
        double seconds = started.Elapsed.TotalSeconds;
        string warning = $"reading and building the model took {Figures.Duration(seconds)}, "
            + "which the times and the time limit leave out.";
        return result with { Warnings = seconds > NoticeableSeconds ? [.. result.Warnings, warning] : result.Warnings };
    }

    /// <summary>Null if the solve turned out to be the warm-up.</summary>
    private RunResult? Attempt(View view, RunResult described, bool mayBeWarmup)
    {
        using var deadline = new Deadline(run.Limits);
        var clock = new Clock();
        TimedSolve solve;
        try
        {
            solve = TimedSolve.Of(view, run, described, deadline, monitor);
        }
        catch (OperationCanceledException) when (mayBeWarmup && TimedSolve.IsWarmup(clock.Read()))
        {
            return null;
        }

        if (mayBeWarmup && TimedSolve.IsWarmup(solve.Times))
        {
            return null;
        }

        monitor.Enter(Stage.Steering, deadline);
        RunResult answered = Read(view, solve);
        RunResult steered = answered.IsAnswer && run.Steering.IsWanted() ? Steer(view, solve, answered, deadline) : answered;
        monitor.Enter(Stage.Steering, deadline: null);
        RunResult illustrated = run.Illustrates && steered.IsControl ? Illustrator.AddPictures(steered, view) : steered;
        return WritePolicy(view, solve.Solution, illustrated);
    }

    private RunResult Read(View view, TimedSolve solve)
    {
        RunResult result = view.Read(solve.Summarize(run.Limits, keepsBounds: view.Caveat is null), solve.Solution);
        return monitor.Keep(result with { FirstStatus = result.IsAnswer ? result.Status : null });
    }

    private RunResult Steer(View view, TimedSolve first, RunResult result, Deadline deadline)
    {
        // With its marginals, so that the first solve can be scored if the worker is lost.
        monitor.Tell(isWhole: true);
        double paths = (double)run.Steering.Rollouts + (run.Steering.Plan ? 1 : 0);
        var solves = new FurtherSolves(first.Context, deadline, mostSolves: paths * view.SolvesOnPath)
        {
            PilotSeed = run.Instance.Seed,
        };
        monitor.Describe(() => solves.Count > 0 ? $"{Figures.Count(solves.Count, "more solve")} so far" : null);
        RunResult planned = run.Steering.Plan ? AddPlan(view, first.Solution, solves, result) : result;
        return run.Steering.Rollouts > 0 ? AddRollouts(view, first.Solution, solves, planned) : planned;
    }

    private RunResult AddPlan(View view, Solution first, FurtherSolves solves, RunResult result)
    {
        monitor.Keep(result, "During the plan: ");
        Plan plan = view.Decode(first, run.Steering.Decoding, solves);
        bool isGreedy = run.Steering.Decoding == Decoding.Cheapest && plan.Valid
            && first is not ChainSolution { MostProbable: not null };
        return result with
        {
            Plan = plan,
            Warnings = [.. result.Warnings, .. isGreedy ? (string[])[NoCheapest] : []],
            PlanCpuSeconds = result.Usage.CpuSeconds + solves.CpuSeconds,
            PlanText = run.DrawingWidth is { } width ? view.Instance.Draw(plan.States, width) : view.Instance.Draw(plan.States),
        };
    }

    private RunResult AddRollouts(View view, Solution first, FurtherSolves solves, RunResult result)
    {
        monitor.Keep(result, "During the rollouts: ");
        PolicyCost cost = Pilot.Summarize([.. view.Rollouts(first, run.Steering.Rollouts, solves)]);
        bool isCutShort = cost is { Mean: null, FailedRollouts: 0 };
        return result with { PolicyCost = cost, Warnings = isCutShort ? [.. result.Warnings, CutShort] : result.Warnings };
    }

    private RunResult WritePolicy(View view, Solution solution, RunResult result)
    {
        if (run.PolicyFiles is null)
        {
            return result;
        }

        monitor.Keep(result, "While writing the policy: ");
        if (view.TableOf(solution) is not { } table)
        {
            return result with { Warnings = [.. result.Warnings, "no policy was written, since the solver gave none."] };
        }

        run.PolicyFiles.Write(table);
        return result;
    }
}
