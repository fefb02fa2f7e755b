namespace KLBench.Solvers.Exact;

/// <summary>
/// The cheapest way out of a network from each state, by Dijkstra's algorithm. A state whose cost falls after its turn is taken
/// up again, which allows for negative costs, but not for a loop that gains.
/// </summary>
internal sealed class CheapestPaths
{
    /// <param name="network">Every state must have a way out.</param>
    /// <param name="share">The share of −log q that a move costs.</param>
    /// <param name="ignoresGains">Whether a move that would cost less than nothing is free.</param>
    /// <param name="exits">The cost of leaving from each state, if not that of all its exits together.</param>
    public CheapestPaths(Network network, double share, bool ignoresGains, double[]? exits = null)
    {
        Costs = [.. network.Costs.Select((cost, state) => cost + (exits is null ? -network.LogExits[state] : exits[state]))];
        Next = new int[network.Count];
        Array.Fill(Next, -1);
        var pending = new PriorityQueue<int, double>(
            Costs.Index().Where(state => double.IsFinite(state.Item)).Select(state => (state.Index, state.Item)));
        while (pending.TryDequeue(out int state, out double cost))
        {
            foreach ((int source, int arc) in cost == Costs[state] ? network.Sources.Of(state) : [])
            {
                double move = network.Costs[source] - (share * Math.Log(network.Probabilities[arc]));
                double total = cost + (ignoresGains ? Math.Max(0, move) : move);
                if (total < Costs[source])
                {
                    (Costs[source], Next[source]) = (total, state);
                    pending.Enqueue(source, total);
                }
            }
        }
    }

    public double[] Costs { get; }

    /// <summary>The next state on each one's way, or −1 if it leaves at once.</summary>
    public int[] Next { get; }
}
