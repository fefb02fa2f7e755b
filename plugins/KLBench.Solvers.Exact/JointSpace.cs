namespace KLBench.Solvers.Exact;

/// <summary>Ranks joint states in mixed radix over the agents' own ranks, with the last agent changing fastest.</summary>
internal sealed class JointSpace
{
    private readonly IReadOnlyList<Agent> agents;
    private readonly Range[] coordinates;

    public JointSpace(Chain chain)
    {
        agents = chain.Agents;
        coordinates = [.. Enumerable.Range(0, agents.Count).Select(chain.CoordinatesOf)];
        Counts = [.. agents.Select(agent => (int)agent.StateCount)];
        Strides = new int[agents.Count];
        for (int agent = agents.Count - 1; agent >= 0; agent--)
        {
            Strides[agent] = Count;
            Count *= Counts[agent];
        }
    }

    /// <summary>The number of joint states.</summary>
    public int Count { get; } = 1;

    /// <summary>The number of each agent's states.</summary>
    public int[] Counts { get; }

    /// <summary>How much the joint rank grows with each agent's rank.</summary>
    public int[] Strides { get; }

    public int Rank(ReadOnlySpan<int> state)
    {
        int rank = 0;
        for (int agent = 0; agent < agents.Count; agent++)
        {
            rank += Strides[agent] * agents[agent].Rank(state[coordinates[agent]]);
        }

        return rank;
    }

    /// <summary>Turns the state ranked one less into the state of this rank. At rank 0 it writes the whole state.</summary>
    public void Advance(int rank, Span<int> state)
    {
        for (int agent = agents.Count - 1; agent >= 0; agent--)
        {
            (rank, int ownRank) = Math.DivRem(rank, Counts[agent]);
            agents[agent].Unrank(ownRank, state[coordinates[agent]]);
            if (ownRank > 0)
            {
                return;
            }
        }
    }
}
