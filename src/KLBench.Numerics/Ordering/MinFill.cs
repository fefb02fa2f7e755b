namespace KLBench.Numerics;

/// <summary>Greedy elimination of the variable with the least fill, with random noise so that restarts differ.</summary>
internal sealed class MinFill(InteractionGraph graph, bool isWeighted, CancellationToken cancellation)
{
    private const int WorkPerQueueEntry = 30;

    private readonly FillGraph fillGraph = new(graph, isWeighted);
    private readonly VariableQueue queue = new(graph.Count);
    private readonly double[] noises = new double[graph.Count];
    private long queued;

    /// <summary>The effort so far, in steps of a nanosecond or two.</summary>
    public long Work => fillGraph.Work + (WorkPerQueueEntry * queued);

    /// <summary>
    /// An order and the summed size of its cliques, or null as soon as that reaches <paramref name="costToBeat"/>.
    /// </summary>
    /// <param name="noise">The largest relative change to a variable's fill. With 0, only ties are broken at random.</param>
    /// <param name="costToBeat">The best cost so far, or null to finish at any cost.</param>
    /// <param name="random">The source of the noise.</param>
    public (int[] Order, double Cost)? Run(double noise, double? costToBeat, SeededRandom random)
    {
        fillGraph.Reset();
        queue.Clear();
        for (int variable = 0; variable < graph.Count; variable++)
        {
            noises[variable] = random.NextDouble();
            queue.Add(variable, Score(variable, noise));
        }

        var order = new List<int>(graph.Count);
        double cost = 0;
        while (queue.Count > 0)
        {
            int variable = queue.TakeLeast();
            cancellation.ThrowIfCancellationRequested();
            cost += CliqueSize(variable);
            if (cost >= costToBeat)
            {
                return null;
            }

            order.Add(variable);
            fillGraph.Eliminate(variable);
            foreach (int changed in fillGraph.Changed)
            {
                if (changed != variable)
                {
                    queue.Change(changed, Score(changed, noise));
                }
            }
        }

        return ([.. order], cost);
    }

    private double CliqueSize(int variable)
    {
        double size = graph.Sizes[variable];
        foreach (int neighbour in fillGraph.Neighbours(variable))
        {
            size *= graph.Sizes[neighbour];
        }

        return size;
    }

    private double Score(int variable, double noise)
    {
        queued++;
        return (fillGraph.Fills[variable] * (1 + (noise * noises[variable]))) + noises[variable];
    }
}
