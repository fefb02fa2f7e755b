namespace KLBench.Solvers.Exact;

/// <summary>
/// A step of Newton's method tells only a state's neighbours of a better policy, so it would drain a wide basin one state at a
/// time. This lowers each v to the cost of forcing a move to a cheaper state, from the cheapest outwards, in one pass.
/// </summary>
internal static class Shortcuts
{
    /// <param name="network">The equations.</param>
    /// <param name="values">v.</param>
    /// <param name="gain">The average cost, which is taken from each step's.</param>
    public static void Take(Network network, double[] values, double gain)
    {
        var isDone = new bool[network.Count];
        var pending = new PriorityQueue<int, double>(values.Index());
        while (pending.TryDequeue(out int state, out _))
        {
            if (isDone[state])
            {
                continue;
            }

            isDone[state] = true;
            foreach ((int source, int arc) in network.Sources.Of(state))
            {
                double step = network.Costs[source] - gain - Math.Log(network.Probabilities[arc]);
                double forced = step + (network.Discount * values[state]);
                if (!isDone[source] && forced < values[source])
                {
                    values[source] = forced;
                    pending.Enqueue(source, forced);
                }
            }
        }
    }
}
