using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// Every valid state of a block, given its boundary, as the paths of a layered graph. Drawing a path forwards, with
/// each arc weighted by the sum over its continuations, is an exact sample.
/// </summary>
internal sealed class Lattice
{
    private readonly Stage[] stages;

    // The arcs out of node k are those from starts[k]. Node 0 is the source, and targets have higher numbers.
    private readonly int[] starts;
    private readonly int[] targets;
    private readonly int[] cells;
    private double[]?[] thresholds = [];
    private Ladder? ladder;

    private Lattice(Stage[] stages, int[] starts, int[] targets, int[] cells)
    {
        this.stages = stages;
        this.starts = starts;
        this.targets = targets;
        this.cells = cells;
    }

    public int ArcCount => targets.Length;

    /// <summary>The lattice, or null if the search passes a number of arcs. The block's states are overwritten.</summary>
    /// <param name="route">The block.</param>
    /// <param name="states">A valid state.</param>
    /// <param name="mostArcs">The limit.</param>
    /// <param name="scratch">Reused between calls. Its arcs are those that were searched.</param>
    public static Lattice? Build(Route route, int[] states, int mostArcs, (Frontier Frontier, List<Arc> Arcs) scratch)
    {
        (Frontier frontier, List<Arc> arcs) = scratch;
        var firstArcs = new int[route.Stages.Length + 1];
        var firstNodes = new int[route.Stages.Length + 2];
        arcs.Clear();
        frontier.Restart();
        firstNodes[1] = 1;
        for (int stage = 0; stage < route.Stages.Length; stage++)
        {
            frontier.Advance(route.Stages[stage], states, arcs);
            firstArcs[stage + 1] = arcs.Count;
            firstNodes[stage + 2] = firstNodes[stage + 1] + frontier.Count;
            if (arcs.Count > mostArcs)
            {
                return null;
            }
        }

        return WithoutDeadEnds(route.Stages, arcs, firstArcs, firstNodes);
    }

    public int StageCount => stages.Length;

    /// <summary>Weighs the arcs at every level, after which several threads may draw at once. Returns the arcs weighed.</summary>
    public double Prepare(Ladder next)
    {
        (ladder, thresholds) = (next, [.. Enumerable.Range(0, next.Count).Select(level => Weigh(next.Weights(level)))]);
        return (double)ArcCount * next.Count;
    }

    /// <summary>Draws the block's states at a level, and returns the work done on first use of that level.</summary>
    public int Draw(Ladder current, int level, Walker walker, SeededRandom random)
    {
        if (ladder != current)
        {
            (ladder, thresholds) = (current, new double[]?[current.Count]);
        }

        int work = thresholds[level] is null ? ArcCount : 0;
        double[] limits = thresholds[level] ??= Weigh(current.Weights(level));
        int node = 0;
        foreach (Stage stage in stages)
        {
            int arc = starts[node];
            int count = starts[node + 1] - arc;
            if (count > 1)
            {
                int place = limits.AsSpan(arc, count - 1).BinarySearch(random.NextDouble());
                arc += place < 0 ? ~place : place + 1;
            }

            walker.Cells[stage.Factor] = cells[arc];
            stage.Assign(cells[arc] - stage.FirstCell, walker.States);
            node = targets[arc];
        }

        return work;
    }

    private static Lattice WithoutDeadEnds(Stage[] stages, List<Arc> arcs, int[] firstArcs, int[] firstNodes)
    {
        // From the sink back, marking each live node with its distance from the end of the list.
        var marks = new int[firstNodes[^1]];
        marks[^1] = 1;
        int liveCount = 1;
        var kept = new List<(int From, int To, int Cell)>();
        for (int stage = stages.Length - 1; stage >= 0; stage--)
        {
            for (int index = firstArcs[stage + 1] - 1; index >= firstArcs[stage]; index--)
            {
                Arc arc = arcs[index];
                if (marks[firstNodes[stage + 1] + arc.To] is int to and > 0)
                {
                    ref int from = ref marks[firstNodes[stage] + arc.From];
                    if (from == 0)
                    {
                        liveCount++;
                        from = liveCount;
                    }

                    kept.Add((from, to, stages[stage].FirstCell + arc.Entry));
                }
            }
        }

        kept.Reverse();
        var starts = new int[liveCount];
        var targets = new int[kept.Count];
        var cells = new int[kept.Count];
        for (int arc = 0; arc < kept.Count; arc++)
        {
            starts[liveCount - kept[arc].From + 1] = arc + 1;
            (targets[arc], cells[arc]) = (liveCount - kept[arc].To, kept[arc].Cell);
        }

        return new Lattice(stages, starts, targets, cells);
    }

    /// <summary>For each arc, the probability of it or an earlier one out of the same node.</summary>
    private double[] Weigh(Wide[] cellWeights)
    {
        var limits = new double[ArcCount];
        var sums = new Wide[starts.Length];
        sums[^1] = Wide.One;
        for (int node = starts.Length - 2; node >= 0; node--)
        {
            for (int arc = starts[node]; arc < starts[node + 1]; arc++)
            {
                sums[node] += cellWeights[cells[arc]] * sums[targets[arc]];
            }

            double running = 0;
            for (int arc = starts[node]; arc < starts[node + 1] - 1; arc++)
            {
                limits[arc] = running += (cellWeights[cells[arc]] * sums[targets[arc]] / sums[node]).ToDouble();
            }
        }

        return limits;
    }
}
