using System.Diagnostics;
using KLBench.Control;
using KLBench.Hosting;
using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>
/// Carries out one run in this process: builds the view, times the solve, reads the answer, and steers with it.
/// Another thread may ask at any time for what is known so far.
/// </summary>
internal sealed class Runner(PluginHost host, RunSpec run, Action<Report> tell)
{
    // A solve that spent more than this share of its time in the JIT compiler was the warm-up, and is done again.
    private const double LargestJitShare = 0.05;

    // Filled in stage by stage, so that a failure keeps what came before it.
    private RunResult result = new() { Status = SolveStatus.Crashed };
    private Stage stage;
    private bool isChecked;
    private (Meter Meter, TraceRecorder Trace)? timing;
    private Stopwatch? sinceStart;
    private string during = "";
    private (string? Activity, double Share) progress;
    private FurtherSolves? solves;

    /// <summary>Whether the time limit and its grace have passed.</summary>
    public bool IsOverdue => sinceStart?.Elapsed.TotalSeconds > run.Limits.WorstSeconds();

    private string TimeoutMessage => Failure.TimeoutMessage(run.Limits, during);

    /// <summary>Why a solver cannot take a problem, or null if it can.</summary>
    public static string? Mismatch(ConfiguredSolver solver, string problem, Views offered) =>
        (solver.Views & offered) == Views.None
            ? $"{solver.Solver.Name} needs the {Names.Of(solver.Views)} view, and {problem} offers {Names.Of(offered)}."
            : null;

    /// <summary>The last report, whatever the plugins throw.</summary>
    public Report Run()
    {
        long idleBytes = Meter.SettledBytes();
        result = result with { Warnings = [.. Workplace.Describe(host.Faults)], Usage = new Usage(0, 0, 0, idleBytes) };
        try
        {
            if (Build() is { } view && !TrySolve(view, mayBeWarmup: run.Warmup))
            {
                Enter(Stage.Building);
                TrySolve(view, mayBeWarmup: false);
            }
        }
        catch (InputException error) when (!isChecked)
        {
            return new Report(Stage.Done, result) { Refusal = string.Join("\n", result.Warnings.Prepend(error.Message)) };
        }
        catch (Exception error)
        {
            result = Failure.Explain(error, result, run.Limits, during);
        }

        return new Report(Stage.Done, result);
    }

    public void Tell() =>
        tell(new Report(stage, SoFar() with { Marginals = null, Published = null, Samples = null }) { Activity = Activity() });

    /// <summary>The last report, for a solver that will not stop.</summary>
    public Report GiveUp() =>
        new(Stage.Done, SoFar() with { Status = SolveStatus.Timeout, Message = TimeoutMessage }) { IsSpoiled = true };

    private string? Activity() => solves is { Count: > 0 } ? Invariant($"{solves.Count} more solves so far")
        : progress is ({ } activity, double share) ? Invariant($"{activity} {share:0%}")
        : null;

    private View? Build()
    {
        ConfiguredSolver solver = host.GetSolver(run.Solver);
        _ = solver.Solver.FindInputs(solver.Settings, Environment.CurrentDirectory).Count();
        if (run.NeedsExact && !solver.Solver.IsExact)
        {
            throw new InputException($"A reference needs an exact solver, and {solver.Solver.Name} is not one.");
        }

        var loaded = LoadedInstance.Load(host, run.Instance);
        if (run.Steering.IsWanted() && !loaded.IsControl)
        {
            throw new InputException($"Plans and rollouts are for control problems, "
                + $"and {run.Instance.File?.Name ?? run.Instance.Problem} is not one.");
        }

        if (run.PolicyFiles is not null && !solver.Solver.Answers.HasFlag(Answers.FullPolicy))
        {
            throw new InputException(
                $"{solver.Solver.Name} gives no policy for every state. 'klbench list' shows the solvers that do.");
        }

        isChecked = true;
        result = result with
        {
            Problem = loaded.Problem,
            Parameters = loaded.Parameters,
            Published = loaded.Published,
            Warnings = [.. result.Warnings, .. loaded.Warnings],
        };
        if (Mismatch(solver, run.Instance.Problem, loaded.Views) is { } mismatch)
        {
            result = result with { Status = SolveStatus.Unsupported, Message = mismatch };
            return null;
        }

        Tell();
        return View.Build(loaded, solver, needsAllStates: run.PolicyFiles is not null);
    }

    private void Enter(Stage next)
    {
        stage = next;
        Tell();
    }

    /// <summary>In the middle of the solve, its last answer is the last estimate in its trace.</summary>
    private RunResult SoFar()
    {
        if (timing is not var (meter, recorder))
        {
            return result;
        }

        Usage usage = meter.Read();
        TimedPoint[] trace = recorder.ToArray();
        return result with
        {
            Usage = usage,
            Trace = trace,
            LogZ = recorder.LastLogZ,
            Iterations = trace.LastOrDefault()?.Iteration ?? 0,
        };
    }

    /// <summary>False if the solve turned out to be the warm-up.</summary>
    private bool TrySolve(View view, bool mayBeWarmup)
    {
        using var deadline = new CancellationTokenSource();
        var meter = new Meter(result.Usage.IdleMemoryBytes);
        var trace = new TraceRecorder(meter.Clock);
        var context = new SolverContext
        {
            Seed = run.Instance.Seed,
            Threads = run.Limits.Threads,
            MemoryBudgetBytes = Math.Max(0, run.Limits.MemoryBudget() - meter.StartBytes),
            Cancellation = deadline.Token,
            Trace = trace.Add,
            Progress = (activity, share) => progress = (activity, share),
            Untimed = meter.Clock.Exclude,
        };
        Enter(Stage.Solving);
        deadline.CancelAfter(run.Limits.Seconds is { } seconds ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan);
        (timing, sinceStart) = ((meter, trace), Stopwatch.StartNew());
        Solution solution;
        Clock.Reading times;
        try
        {
            meter.Clock.Restart();
            solution = view.Solve(context) ?? throw new InvalidDataException("The solver returned nothing.");
        }
        finally
        {
            times = meter.Clock.Stop();
            (result, timing) = (SoFar(), null);
        }

        if (mayBeWarmup && times.Jit > LargestJitShare * times.Wall)
        {
            return false;
        }

        stage = Stage.Steering;
        result = view.Read(Summarize(solution, isLate: times.Wall > run.Limits.Seconds), solution);
        result = result with { FirstStatus = result.IsAnswer ? result.Status : null };
        if (result.IsAnswer && run.Steering.IsWanted())
        {
            // With its marginals, so that the first solve can be scored if the worker is lost.
            tell(new Report(stage, result));
            Steer(view, solution, context);
        }

        sinceStart.Reset();
        result = run.Illustrates && result.IsControl ? Illustrator.AddPictures(result, view) : result;
        WritePolicy(view, solution);
        return true;
    }

    private RunResult Summarize(Solution solution, bool isLate) => result with
    {
        Status = isLate && RunResult.IsAnswered(solution.Status) ? SolveStatus.Timeout : solution.Status,
        Message = isLate && RunResult.IsAnswered(solution.Status) ? TimeoutMessage : solution.Message,
        Exact = solution.IsExact && solution.Status is SolveStatus.Converged or SolveStatus.Infeasible,
        LogZ = solution.LogZ,
        LogZStandardError = solution.LogZStandardError,
        Iterations = solution.Iterations,
        Diagnostics = solution.Diagnostics,
    };

    private void Steer(View view, Solution first, SolverContext context)
    {
        progress = default;
        solves = new FurtherSolves(context);
        if (run.Steering.Plan)
        {
            during = "During the plan: ";
            Plan plan = view.Decode(first, run.Steering.Decoding, solves);
            result = result with
            {
                Plan = plan,
                PlanCpuSeconds = result.Usage.CpuSeconds + solves.CpuSeconds,
                PlanText = view.Instance.Draw(plan.States),
            };
        }

        if (run.Steering.Rollouts > 0)
        {
            during = "During the rollouts: ";
            result = result with { PolicyCost = Pilot.Summarize([.. view.Rollouts(first, run.Steering.Rollouts, solves)]) };
        }
    }

    private void WritePolicy(View view, Solution solution)
    {
        during = "While writing the policy: ";
        if (run.PolicyFiles is not null && (view as ChainView)?.TableOf(solution) is { } table)
        {
            run.PolicyFiles.Write(table);
        }
        else if (run.PolicyFiles is not null)
        {
            result = result with { Warnings = [.. result.Warnings, "no policy was written, since the solver gave none."] };
        }
    }
}
