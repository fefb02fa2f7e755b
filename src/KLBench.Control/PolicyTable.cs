namespace KLBench.Control;

/// <summary>A chain solver's answer for every joint state at every time, with states by name.</summary>
/// <remarks>An open chain's is the same at all times, and is given for time 0.</remarks>
internal sealed class PolicyTable(Chain chain, IPolicy policy)
{
    public IEnumerable<(int Time, string State, double Cost)> CostsToGo() =>
        from time in Enumerable.Range(0, chain is Unrolled ? 1 : chain.Horizon + 1)
        from state in AllStates.Of(chain.Agents)
        let cost = policy.CostToGo(time, state)
        where !double.IsNaN(cost)
        select (time, NameOf(state), cost);

    /// <summary>The moves with positive probability. A state from which the task cannot be done has none.</summary>
    public IEnumerable<(int Time, string State, string Next, double Probability)> Moves() =>
        from time in Enumerable.Range(0, chain is Unrolled ? 1 : chain.Horizon)
        from state in AllStates.Of(chain.Agents)
        where double.IsFinite(policy.CostToGo(time, state))
        from next in Successors(time, 0, state).GroupBy(move => NameOf(move.Next), move => move.Probability)
        select (time, NameOf(state), next.Key, next.Sum());

    private string NameOf(int[] state) =>
        string.Join(' ', chain.Agents.Select((agent, index) => agent.NameOf(state.AsSpan(chain.CoordinatesOf(index)))));

    private IEnumerable<(int[] Next, double Probability)> Successors(int time, int agent, int[] state)
    {
        if (agent == chain.Agents.Count)
        {
            return [(state, 1)];
        }

        Range own = chain.CoordinatesOf(agent);
        var moves = new MoveList();
        moves.Load(chain.Agents[agent], time, state.AsSpan(own));
        int[] After(int move) => [.. state[..own.Start], .. moves.Target(move), .. state[own.End..]];
        return from move in policy.MoveProbabilities(time, agent, state).Index()
               where move.Item > 0
               from rest in Successors(time, agent + 1, After(move.Index))
               select (rest.Next, move.Item * rest.Probability);
    }
}
