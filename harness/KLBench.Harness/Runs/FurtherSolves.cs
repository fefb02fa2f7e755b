namespace KLBench.Harness;

/// <summary>Runs the solves after the first, along a plan or a rollout, and adds up their CPU time.</summary>
internal sealed class FurtherSolves(SolverContext context)
{
    public SolverContext Context => context;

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
        T solution = solve(context with { Trace = null, Untimed = clock.Exclude });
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
