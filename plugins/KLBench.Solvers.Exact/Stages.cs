namespace KLBench.Solvers.Exact;

/// <summary>
/// The times whose messages are stored: every few steps back from T, and 0. One entry at a time between them is quick to work out
/// from the next stored message, whereas fresh memory costs as much as the backward pass itself.
/// </summary>
internal readonly record struct Stages(int Horizon, int Stride)
{
    private const double MostPathsPerQuery = 30_000;
    private const int LongestStride = 4;

    public int Last => (Horizon + Stride - 1) / Stride;

    /// <summary>How far apart the stages may lie if an entry is found by trying every sequence of actions.</summary>
    public static int AffordableStride(Chain chain)
    {
        double actions = chain.Agents.Aggregate(1.0, (count, agent) => count * agent.ActionCount);
        double affordable = Math.Log(MostPathsPerQuery) / Math.Log(Math.Max(2, actions));
        return (int)Math.Clamp(affordable, 1, LongestStride);
    }

    public int TimeOf(int stage) => Math.Max(0, Horizon - ((Last - stage) * Stride));

    /// <summary>The first stage at or after a time.</summary>
    public int Next(int time) => time == 0 ? 0 : Last - ((Horizon - time) / Stride);

    public bool Has(int time) => TimeOf(Next(time)) == time;
}
