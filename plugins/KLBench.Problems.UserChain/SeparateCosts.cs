namespace KLBench.Problems.UserChain;

/// <summary>
/// The cost to go if each of the <see cref="Groups"/> were alone. A cost that reaches beyond a group is shared equally among its
/// components, and each hopes that the others will be in the states that suit it best. So the sum is never above the truth.
/// </summary>
internal sealed class SeparateCosts : ICostEstimate
{
    private const double MostEntries = 6e6;
    private const double MostEntriesRead = 2e8;

    private readonly FileChain chain;
    private readonly GroupCosts[] groups;

    // For a term and a time: by position and state, the least of its entries. A stationary term has times 0 and T only.
    private readonly Dictionary<(CostTerm Term, int Time), double[][]> hopes = [];

    public SeparateCosts(FileChain chain, CancellationToken cancellation)
    {
        this.chain = chain;
        groups = Array.ConvertAll(Groups.Of(chain, MostEntries), members => Alone(members, cancellation));
        LeastCost = chain.Cost(0, [.. chain.Start]) + Ahead(0, 0, [.. chain.Start]);
    }

    public double Work => 4 * chain.Agents.Count;

    public double? LeastCost { get; }

    public static bool Fit(FileChain chain) => (chain.Horizon + 1.0) * chain.Agents.Sum(agent => agent.StateCount) <= MostEntries
        && chain.File.Costs.Sum(term => term.Count * (term.IsStationary ? 2 : chain.Horizon + 1.0)) <= MostEntriesRead;

    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        double cost = 0;
        foreach (GroupCosts group in groups)
        {
            cost += group.Ahead(time, agent, state);
        }

        return cost;
    }

    private GroupCosts Alone(int[] members, CancellationToken cancellation)
    {
        CostTerm[] touching = [.. chain.File.Costs.Where(term => term.Scope.Any(members.Contains))];
        CostTerm[] inside = [.. touching.Where(term => term.Scope.Length > 1 && term.Scope.All(members.Contains))];
        CostTerm[] shared = [.. touching.Except(inside)];
        double[][][] own = [.. members.Select(member =>
            Enumerable.Range(0, chain.Horizon + 1).Select(time => OwnCosts(member, time, shared)).ToArray())];
        double Cost(int time, int[] state)
        {
            double cost = 0;
            for (int at = 0; at < members.Length; at++)
            {
                cost += own[at][time][state[members[at]]];
            }

            return (cost + inside.Sum(term => term.At(state, time, chain.Horizon))) / chain.Lambda;
        }

        return new GroupCosts(chain, members, Cost, cancellation);
    }

    /// <summary>By state: a component's goal, and its share of some terms.</summary>
    private double[] OwnCosts(int member, int time, CostTerm[] terms)
    {
        Component component = chain.File.Components[member];
        double[] costs = [.. Enumerable.Range(0, component.Names.Count)
            .Select(state => time == chain.Horizon && !component.MayEndIn(state) ? double.PositiveInfinity : 0)];
        foreach (CostTerm term in terms.Where(term => term.Scope.Contains(member)))
        {
            double[] least = HopesOf(term, time)[term.Scope.IndexOf(member)];
            for (int state = 0; state < costs.Length; state++)
            {
                costs[state] += least[state] / term.Scope.Length;
            }
        }

        return costs;
    }

    private double[][] HopesOf(CostTerm term, int time)
    {
        time = term.IsStationary && time < chain.Horizon ? 0 : time;
        return hopes.GetValueOrDefault((term, time)) ?? (hopes[(term, time)] = term.LeastByState(time, chain.Horizon));
    }
}
