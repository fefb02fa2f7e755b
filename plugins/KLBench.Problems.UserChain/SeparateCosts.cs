using KLBench.Inference;

namespace KLBench.Problems.UserChain;

/// <summary>
/// The cost to go if each component were alone. A cost over several is shared equally among them, and each hopes that the others
/// will be in the states that suit it best. So the sum is never above the truth.
/// </summary>
internal sealed class SeparateCosts : ICostEstimate
{
    private const double MostBytes = 1e8;
    private const double MostEntriesRead = 2e8;

    private readonly FileChain chain;
    private readonly LoneCosts[] components;

    // For a term and a time: by position and state, the least of its entries. A stationary term has times 0 and T only.
    private readonly Dictionary<(CostTerm Term, int Time), double[][]> hopes = [];

    public SeparateCosts(FileChain chain, CancellationToken cancellation)
    {
        this.chain = chain;
        components = [.. Enumerable.Range(0, chain.Agents.Count).Select(component => Alone(component, cancellation))];
        LeastCost = chain.Cost(0, [.. chain.Start]) + Ahead(0, 0, [.. chain.Start]);
    }

    public double Work => 3 * components.Length;

    public double? LeastCost { get; }

    public static bool Fit(FileChain chain) =>
        chain.Agents.Sum(agent => LoneCosts.BytesFor(agent, chain.Horizon)) <= MostBytes
        && chain.File.Costs.Sum(term => term.Count * (term.IsStationary ? 2 : chain.Horizon + 1.0)) <= MostEntriesRead;

    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        double cost = 0;
        for (int component = 0; component < components.Length; component++)
        {
            cost += components[component].After(time, hasMoved: component < agent, state[component]);
        }

        return cost;
    }

    private LoneCosts Alone(int index, CancellationToken cancellation)
    {
        Component component = chain.File.Components[index];
        CostTerm[] own = [.. chain.File.Costs.Where(term => term.Scope.Contains(index))];
        double Cost(int time, int state)
        {
            double cost = time == chain.Horizon && !component.MayEndIn(state) ? double.PositiveInfinity : 0;
            foreach (CostTerm term in own)
            {
                cost += HopesOf(term, time)[term.Scope.IndexOf(index)][state] / term.Scope.Length;
            }

            return cost / chain.Lambda;
        }

        return new LoneCosts(component, chain.Horizon, Cost, cancellation);
    }

    private double[][] HopesOf(CostTerm term, int time)
    {
        time = term.IsStationary && time < chain.Horizon ? 0 : time;
        return hopes.GetValueOrDefault((term, time)) ?? (hopes[(term, time)] = term.LeastByState(time, chain.Horizon));
    }
}
