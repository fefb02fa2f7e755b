namespace KLBench.Solvers.Exact;

/// <summary>
/// The times whose messages are stored: every few steps, and T. One entry at a time between them is quick to work out
/// from the next stored message, whereas fresh memory costs as much as the backward pass itself.
/// </summary>
internal readonly record struct Stages(int Horizon, int Stride)
{
    private const double SmallBytes = 256 << 20;
    private const double MostPathsPerQuery = 30_000;
    private const int LongestStride = 4;

    public int Last => (Horizon + Stride - 1) / Stride;

    /// <param name="chain">The problem.</param>
    /// <param name="bytes">The size of all its messages.</param>
    /// <param name="needsAll">Whether whole messages will be read at every time.</param>
    public static Stages For(Chain chain, double bytes, bool needsAll)
    {
        double actions = chain.Agents.Aggregate(1.0, (count, agent) => count * agent.ActionCount);
        double affordable = Math.Log(MostPathsPerQuery) / Math.Log(Math.Max(2, actions));
        return new Stages(chain.Horizon, needsAll || bytes < SmallBytes ? 1 : (int)Math.Clamp(affordable, 1, LongestStride));
    }

    public int TimeOf(int stage) => Math.Min(Horizon, stage * Stride);

    /// <summary>The stage at a time; null if there is none.</summary>
    public int? At(int time) => time == Horizon ? Last : time % Stride == 0 ? time / Stride : null;
}
