namespace KLBench.Solvers.Auto;

/// <summary>A share of the time that is left, as a context for another solver.</summary>
internal sealed class Slice : IDisposable
{
    private const double LastMoment = 0.98;

    private readonly CancellationTokenSource timer;

    /// <param name="whole">The context of auto.</param>
    /// <param name="share">Of its time.</param>
    /// <param name="isStrict">Whether the solver is stopped when its share has passed, and not only told of it.</param>
    public Slice(SolverContext whole, double share, bool isStrict)
    {
        TimeSpan? kept = whole.TimeLeft() * (1 - Math.Min(share, LastMoment));
        TimeSpan? Left() => whole.TimeLeft() - kept is { } left ? (left > TimeSpan.Zero ? left : TimeSpan.Zero) : null;
        timer = CancellationTokenSource.CreateLinkedTokenSource(whole.Cancellation);
        timer.CancelAfter((isStrict ? Left() : null) ?? Timeout.InfiniteTimeSpan);
        Context = whole with { Cancellation = timer.Token, TimeLeft = Left };
    }

    public SolverContext Context { get; }

    public void Dispose() => timer.Dispose();
}
