namespace KLBench.Solvers.Exact;

/// <summary>
/// The times whose messages are stored: every few steps, and T. One entry at a time between them is quick to work out
/// from the next stored message, whereas fresh memory costs as much as the backward pass itself.
/// </summary>
internal readonly record struct Stages(int Horizon, int Stride)
{
    private const double MostPathsPerQuery = 30_000;
    private const int LongestStride = 4;

    public int Last => (Horizon + Stride - 1) / Stride;

    public static Stages For(Chain chain, bool skips)
    {
        double actions = chain.Agents.Aggregate(1.0, (count, agent) => count * agent.ActionCount);
        double affordable = Math.Log(MostPathsPerQuery) / Math.Log(Math.Max(2, actions));
        return new Stages(chain.Horizon, skips ? (int)Math.Clamp(affordable, 1, LongestStride) : 1);
    }

    public int TimeOf(int stage) => Math.Min(Horizon, stage * Stride);

    /// <summary>The stage at a time; null if there is none.</summary>
    public int? At(int time) => time == Horizon ? Last : time % Stride == 0 ? time / Stride : null;
}
