namespace KLBench.Control;

/// <summary>Looks for a valid trajectory among the moves to which a policy gives any probability.</summary>
/// <param name="chain">The rules.</param>
/// <param name="policy">The solver's.</param>
/// <param name="context">Has the memory, and stops it.</param>
internal sealed class PlanSearch(Chain chain, IPolicy policy, SolverContext context)
{
    // With a fixed number of steps, there may be far more dead ends than could ever be tried.
    private const int MostDetours = 200_000;
    private const double BytesPerNode = 400;

    private readonly Unrolled? exiting = chain is Unrolled { MustExit: true } open ? open : null;
    private readonly MoveList moves = new();

    /// <summary>
    /// To an exit: the most probable trajectory, which from an exact policy is the cheapest, or the shortest if that has too many
    /// steps. Otherwise it takes the most probable actions, and backs up from each dead end. Null if it finds none.
    /// </summary>
    public IReadOnlyList<int[]>? Find() => exiting is null
        ? Search(node => (-node.Turn, node.Surprise), mostTurns: MostDetours + ((double)chain.Horizon * chain.Agents.Count))
        : Search(node => (node.Surprise, node.Turn)) ?? Search(node => (node.Turn, node.Surprise));

    private List<int[]>? Search(Func<Node, (double, double)> rank, double mostTurns = double.PositiveInfinity)
    {
        double mostNodes = context.MemoryBudgetBytes / (BytesPerNode + (8.0 * chain.Start.Count));
        var start = new Node(null, [.. chain.Start], 0, 0);
        var pending = new PriorityQueue<Node, (double, double)>([(start, rank(start))]);
        HashSet<string> tried = [];
        while (tried.Count < mostTurns && tried.Count + pending.Count < mostNodes && pending.TryDequeue(out Node? node, out _))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            (int time, int agent) = Math.DivRem(node.Turn, chain.Agents.Count);
            if (!tried.Add(KeyOf(node)) || (agent == 0 && !double.IsFinite(chain.Cost(time, node.State))))
            {
                continue;
            }

            if (agent == 0 && (exiting?.EndsIn(node.State) ?? time == chain.Horizon))
            {
                return StatesTo(node);
            }

            foreach (Node next in time < chain.Horizon ? Follow(node, chain is Unrolled ? 0 : time, agent) : [])
            {
                if (!tried.Contains(KeyOf(next)))
                {
                    pending.Enqueue(next, rank(next));
                }
            }
        }

        return null;
    }

    /// <summary>On the way to an exit, a state is the same at any time.</summary>
    private string KeyOf(Node node) =>
        string.Join(',', node.State.Append(exiting is null ? node.Turn : node.Turn % chain.Agents.Count));

    private Node[] Follow(Node node, int clock, int agent)
    {
        Range own = chain.CoordinatesOf(agent);
        moves.Load(chain.Agents[agent], clock, node.State.AsSpan(own));
        int[] After(int move) => [.. node.State[..own.Start], .. moves.Target(move), .. node.State[own.End..]];
        return [.. policy.MoveProbabilities(clock, agent, node.State).Index()
            .Where(move => move.Item > 0)
            .Select(move => new Node(node, After(move.Index), node.Turn + 1, node.Surprise - Math.Log(move.Item)))];
    }

    private List<int[]> StatesTo(Node last)
    {
        List<int[]> states = [];
        for (Node? node = last; node is not null; node = node.Parent)
        {
            if (node.Turn % chain.Agents.Count == 0)
            {
                states.Add(node.State);
            }
        }

        states.Reverse();
        return states;
    }

    /// <param name="Parent">Before the last move.</param>
    /// <param name="State">The joint state.</param>
    /// <param name="Turn">The moves so far, of all agents.</param>
    /// <param name="Surprise">−log of the policy's probability of those.</param>
    private sealed record Node(Node? Parent, int[] State, int Turn, double Surprise);
}
