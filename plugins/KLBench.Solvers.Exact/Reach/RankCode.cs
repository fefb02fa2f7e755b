namespace KLBench.Solvers.Exact;

/// <summary>The rank of the greatest image, found by comparing all images.</summary>
internal sealed class RankCode(Agent agent, int[][] group) : StateCode(group)
{
    private readonly int[][] elements = group;

    public override long Encode(ReadOnlySpan<int> state)
    {
        Span<int> greatest = stackalloc int[state.Length];
        state.CopyTo(greatest);
        foreach (int[] element in elements.AsSpan(1))
        {
            int coordinate = 0;
            while (coordinate < greatest.Length && state[element[coordinate]] == greatest[coordinate])
            {
                coordinate++;
            }

            bool isGreater = coordinate < greatest.Length && state[element[coordinate]] > greatest[coordinate];
            for (; isGreater && coordinate < greatest.Length; coordinate++)
            {
                greatest[coordinate] = state[element[coordinate]];
            }
        }

        return agent.Rank(greatest);
    }

    public override void Decode(long code, Span<int> state) => agent.Unrank((int)code, state);
}
