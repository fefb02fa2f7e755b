namespace KLBench.Solvers.Exact;

/// <summary>Gives each state a number that it shares with its images under a group, and with no other state.</summary>
internal abstract class StateCode(int[][] group)
{
    /// <summary>In place of a code, for a move that stays where it is.</summary>
    public const long Unmoved = -1;

    public const int DecodedAtOnce = 64;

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

    /// <summary>The code of each move's target from a state.</summary>
    public virtual void EncodeTargets(ReadOnlySpan<int> state, MoveList moves, Span<long> codes)
    {
        for (int move = 0; move < codes.Length; move++)
        {
            codes[move] = moves.Target(move).SequenceEqual(state) ? Unmoved : Encode(moves.Target(move));
        }
    }

    /// <summary>Writes that image.</summary>
    public abstract void Decode(long code, Span<int> state);

    /// <summary>Writes the states of a list's first codes end to end.</summary>
    /// <param name="codes">The list.</param>
    /// <param name="states">Room for <see cref="DecodedAtOnce"/> states.</param>
    public virtual void DecodeSome(ReadOnlySpan<long> codes, Span<int> states)
    {
        int length = states.Length / DecodedAtOnce;
        for (int place = 0; place < Math.Min(codes.Length, DecodedAtOnce); place++)
        {
            Decode(codes[place], states.Slice(place * length, length));
        }
    }
}
