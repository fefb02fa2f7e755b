namespace KLBench.Harness;

/// <summary>Runs the solves after the first, along a plan or a rollout, and adds up their CPU time.</summary>
/// <param name="context">What the first solve was given.</param>
/// <param name="deadline">The run's time, which the solves that may still come share equally.</param>
/// <param name="mostSolves">The most that there can be.</param>
internal sealed class FurtherSolves(SolverContext context, Deadline deadline, double mostSolves)
{
    public SolverContext Context => context;

    /// <summary>Breaks a plan's ties and draws the rollouts, in streams that no problem or solver reads.</summary>
    public int PilotSeed { get; init; } = context.Seed;

    public double CpuSeconds { get; private set; }

    public int Count { get; private set; }

    public T Time<T>(Func<T> work)
    {
        var clock = new Clock();
        T result = work();
        CpuSeconds += clock.Read().Cpu;
        return result;
    }

    /// <exception cref="SolveFailedException">The solver gave no answer.</exception>
    public T Run<T>(Func<SolverContext, T> solve)
        where T : Solution
    {
        var clock = new Clock();
        Func<TimeSpan?> timeLeft = deadline.Allot(1 / Math.Max(1, mostSolves - Count));
        T solution = solve(context with { Trace = null, Untimed = clock.Exclude, TimeLeft = timeLeft });
        CpuSeconds += clock.Read().Cpu;
        Count++;
        context.Cancellation.ThrowIfCancellationRequested();
        return RunResult.IsAnswered(solution.Status) ? solution : throw new SolveFailedException(solution);
    }
}

internal sealed class SolveFailedException(Solution solution) : Exception(solution.Message)
{
    public SolveStatus Status => solution.Status;
}
