namespace KLBench.Solvers.Exact;

/// <summary>Gives each state a number that it shares with its images under a group, and with no other state.</summary>
internal abstract class StateCode(int[][] group)
{
    public int SymmetryCount => group.Length;

    public static bool Exists(Agent agent) => DigitCode.Fits(agent) || agent.StateCount < int.MaxValue;

    public static StateCode For(Agent agent, IEnumerable<int[]> symmetries)
    {
        int[][] group = SymmetryGroup.Generate(agent.Sizes, symmetries);
        return DigitCode.Fits(agent) ? new DigitCode(agent, group) : new RankCode(agent, group);
    }

    /// <summary>
    /// The code of the lexically greatest image. Large values tie less often than small ones, so most moves from such an
    /// image lead to another, with a code nearby.
    /// </summary>
    public abstract long Encode(ReadOnlySpan<int> state);

    /// <summary>Writes that image.</summary>
    public abstract void Decode(long code, Span<int> state);
}
