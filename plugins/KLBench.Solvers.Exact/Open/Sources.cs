namespace KLBench.Solvers.Exact;

/// <summary>A network's arcs by the state that they lead to.</summary>
internal sealed class Sources
{
    private readonly Network network;
    private readonly int[] starts;
    private readonly (int Source, int Arc)[] arcs;

    public Sources(Network network)
    {
        this.network = network;
        starts = new int[network.Count + 2];
        foreach (int target in network.Targets.AsSpan(0, network.ArcCount))
        {
            starts[target + 2]++;
        }

        for (int state = 0; state <= network.Count; state++)
        {
            starts[state + 1] += starts[state];
        }

        arcs = new (int, int)[network.ArcCount];
        for (int state = 0; state < network.Count; state++)
        {
            for (int arc = network.Starts[state]; arc < network.Starts[state + 1]; arc++)
            {
                arcs[starts[network.Targets[arc] + 1]++] = (state, arc);
            }
        }
    }

    public ReadOnlySpan<(int Source, int Arc)> Of(int state) => arcs.AsSpan(starts[state]..starts[state + 1]);

    /// <summary>The members from which a path leads out to a state of finite cost.</summary>
    public int[] WithWayOut()
    {
        bool[] isMarked = Array.ConvertAll(network.LogExits, double.IsFinite);
        var pending = new Stack<int>(Enumerable.Range(0, network.Count).Where(state => isMarked[state]));
        while (pending.TryPop(out int state))
        {
            foreach ((int source, _) in Of(state))
            {
                if (!isMarked[source])
                {
                    isMarked[source] = true;
                    pending.Push(source);
                }
            }
        }

        return [.. network.Members.Where((_, state) => isMarked[state])];
    }

    /// <summary>The members from which a path goes on for ever.</summary>
    public int[] WithWayOn()
    {
        int[] ways = [.. Enumerable.Range(0, network.Count).Select(state => network.Starts[state + 1] - network.Starts[state])];
        var pending = new Stack<int>(Enumerable.Range(0, network.Count).Where(state => ways[state] == 0));
        while (pending.TryPop(out int state))
        {
            foreach ((int source, _) in Of(state))
            {
                if (--ways[source] == 0)
                {
                    pending.Push(source);
                }
            }
        }

        return [.. network.Members.Where((_, state) => ways[state] > 0)];
    }
}
