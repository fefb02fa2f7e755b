namespace KLBench;

/// <summary>What a solve may use, and what is wanted from it.</summary>
public sealed record SolverContext
{
    /// <summary>The source of all randomness. The same seed gives the same answer on any number of threads.</summary>
    public int Seed { get; init; }

    /// <summary>The most threads to use.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The most memory to use. A solver that can tell that it needs more says so instead of trying.</summary>
    public long MemoryBudgetBytes { get; init; } = MachineMemory.TotalBytes / 2;

    /// <summary>The parts that the caller will read. A solver may leave out the others.</summary>
    public Answers Wanted { get; init; } =
        Answers.LogZ | Answers.Marginals | Answers.FactorMarginals | Answers.Policy | Answers.Control;

    /// <summary>
    /// Set when time runs out. Return the last estimates with <see cref="SolveStatus.Timeout"/>, or throw
    /// <see cref="OperationCanceledException"/> if there are none.
    /// </summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>
    /// The wall time that this solve has left, or null without a limit. A solver that improves with time should return
    /// before it is zero. It leaves room for any later solves of a plan, so it can run out before <see cref="Cancellation"/>.
    /// </summary>
    public Func<TimeSpan?> TimeLeft { get; init; } = () => null;

    /// <summary>
    /// An answer for the same graph with less evidence, or the same diffusion from an earlier step, as along a plan.
    /// A solver may start from it.
    /// </summary>
    public Solution? WarmStart { get; init; }

    /// <summary>Runs work that is no part of the method, such as an estimate for the trace alone, off the clock.</summary>
    public Action<Action> Untimed { get; init; } = work => work();

    /// <summary>For a long solve without a trace: takes what it is doing, and the share of that which is done.</summary>
    public Action<string, double> Progress { get; init; } = (_, _) => { };

    /// <summary>Takes the convergence trace, one point per iteration. Null if nobody is listening.</summary>
    public Action<TracePoint>? Trace { get; init; }
}
