using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>The first solve of a run, with what it cost.</summary>
/// <param name="Solution">The solver's answer, not yet checked.</param>
/// <param name="Result">The result with the solve's times, memory and trace.</param>
/// <param name="Context">What the solver was given, for the later solves.</param>
/// <param name="Times">The clocks when it returned.</param>
internal sealed record TimedSolve(Solution Solution, RunResult Result, SolverContext Context, Clock.Reading Times)
{
    // A solve that spent more than this share of its time in the JIT compiler was the warm-up, and is done again.
    private const double LargestJitShare = 0.05;

    // With a plan or rollouts to come, the first solve is told that it has this share of the time.
    public const double ShareBeforeSteering = 0.5;

    public static bool IsWarmup(Clock.Reading times) =>
        times.Jit > LargestJitShare * times.Wall && times.Wall < Limits.LongestWarmupSeconds;

    public static TimedSolve Of(View view, RunSpec run, RunResult before, Deadline deadline, RunMonitor monitor)
    {
        var meter = new Meter(before.Usage.IdleMemoryBytes);
        var trace = new TraceRecorder(meter.Clock, keepsBounds: view.Caveat is null);
        monitor.Enter(Stage.Solving, deadline);
        monitor.Tell();
        deadline.Start();
        (string? Name, double Share) activity = default;
        var context = new SolverContext
        {
            Seed = RunSpec.SolverSeedFor(run.Instance.Seed),
            Threads = run.Limits.Threads,
            MemoryBudgetBytes = meter.RoomWithin(run.Limits.MemoryBudget()),
            Cancellation = deadline.Token,
            TimeLeft = deadline.Allot(run.Steering.IsWanted() ? ShareBeforeSteering : 1),
            Trace = trace.Add,
            Progress = (name, share) => activity = (name, share),
            Untimed = meter.Clock.Exclude,
        };
        RunResult SoFar() => trace.AddTo(before with { Usage = meter.Read() });
        monitor.Follow(SoFar);
        monitor.Describe(() => activity is ({ } name, double share) ? Invariant($"{name} {share:0%}") : null);
        Solution solution;
        try
        {
            meter.Clock.Restart();
            solution = view.Solve(context) ?? throw new InvalidDataException("The solver returned nothing.");
        }
        finally
        {
            meter.Clock.Stop();
            monitor.Keep(SoFar());
        }

        return new TimedSolve(solution, monitor.SoFar, context, meter.Clock.Read());
    }

    /// <summary>The result with the solution's figures. An answer that came after the limit is a time-out.</summary>
    public RunResult Summarize(Limits limits, bool keepsBounds)
    {
        bool isLate = Times.Wall > limits.Seconds && RunResult.IsAnswered(Solution.Status);
        bool hasBounds = keepsBounds && Solution.Status is not (SolveStatus.Crashed or SolveStatus.Unsupported);
        bool wasStopped = Solution.Status is SolveStatus.Timeout or SolveStatus.OutOfMemory;
        return Result with
        {
            Status = isLate ? SolveStatus.Timeout : Solution.Status,
            Message = isLate ? Failure.TimeoutMessage(limits, during: "") : Solution.Message,
            Exact = Solution is { IsExact: true, Status: SolveStatus.Converged or SolveStatus.Infeasible },
            LogZ = Solution.LogZ ?? (wasStopped ? Result.LogZ : null),
            LogZLower = hasBounds ? new[] { Solution.LogZLower, Result.LogZLower }.Max() : null,
            LogZUpper = hasBounds ? new[] { Solution.LogZUpper, Result.LogZUpper }.Min() : null,
            LogZStandardError = Solution.LogZStandardError,
            Iterations = Solution.Iterations,
            Diagnostics = Solution.Diagnostics,
        };
    }
}
