using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>An inner region's joint states that all its clusters allow, listed as rows, and its Möbius number.</summary>
internal sealed record InnerTable(int[] Variables, int[] States, int Count, Port[] Ports)
{
    public int Size => States.Length / Variables.Length;
}

/// <summary>The regions with their non-zero entries.</summary>
internal sealed class RegionTables
{
    private readonly RegionGraph regions;

    // For each variable, the cluster that carries its own weights and gives its belief.
    private readonly int[] assignedClusters;

    private RegionTables(PrunedGraph graph, RegionGraph regions, ClusterTable[] outer)
    {
        Graph = graph;
        Outer = outer;
        this.regions = regions;
        Inner = [.. regions.Inner.Select(NumberStates)];
        assignedClusters = new int[graph.VariableCount];
        foreach ((int cluster, ClusterTable table) in outer.Index())
        {
            Array.ForEach(table.Variables, variable => assignedClusters[variable] = cluster);
        }

        for (int variable = 0; variable < assignedClusters.Length; variable++)
        {
            outer[assignedClusters[variable]].AddOwnWeights(variable);
        }
    }

    public PrunedGraph Graph { get; }

    public ClusterTable[] Outer { get; }

    public InnerTable[] Inner { get; }

    /// <summary>The tables, or null if their zeros prove that Z = 0.</summary>
    /// <exception cref="InsufficientMemoryException">They would not fit in the budget.</exception>
    public static RegionTables? Create(PrunedGraph graph, RegionGraph regions, SolverContext context)
    {
        Ragged<int> ports = Indexing.PositionsOf([.. regions.Inner.SelectMany(region => region.Clusters)], regions.Outer.Length);
        var outer = new ClusterTable[regions.Outer.Length];
        double bytes = 0;
        foreach ((int index, Cluster cluster) in regions.Outer.Index())
        {
            // Each entry has its states, its state at each port, and several weights and beliefs.
            double entryBytes = (sizeof(int) * (cluster.Variables.Length + ports[index].Length)) + 80;
            outer[index] = new ClusterTable(graph, cluster, count => Reserve(bytes + (count * entryBytes), count, context));
            bytes += outer[index].Count * entryBytes;
        }

        return MakeConsistent(regions, outer, context.Cancellation) ? new RegionTables(graph, regions, outer) : null;
    }

    /// <summary>Adds to a verdict the variables' and factors' beliefs, from those of the clusters.</summary>
    public FactorGraphSolution WithBeliefs(FactorGraphSolution verdict, Ragged<double> beliefs)
    {
        Ragged<double> variables = Graph.Unary.Like<double>();
        for (int variable = 0; variable < assignedClusters.Length; variable++)
        {
            int cluster = assignedClusters[variable];
            int[] states = Array.ConvertAll(Outer[cluster].KeysOf([variable]), key => (int)key);
            new Port(cluster, states).Marginalize(beliefs[cluster], variables[variable]);
        }

        Ragged<double> factors = Graph.LogWeights.Like<double>();
        foreach ((int cluster, Cluster region) in regions.Outer.Index())
        {
            foreach (int factor in region.Factors)
            {
                // A factor's entries ascend by key.
                long[] keys = JointKeys.Of(Graph, Graph.Scopes[factor], Graph.Scopes[factor], Graph.States[factor]);
                int[] entries =
                    Array.ConvertAll(Outer[cluster].KeysOf(Graph.Scopes[factor]), key => Array.BinarySearch(keys, key));
                new Port(cluster, entries).Marginalize(beliefs[cluster], factors[factor]);
            }
        }

        return verdict with
        {
            Marginals = Graph.RestoreMarginals(variables),
            FactorMarginals = Graph.RestoreFactorMarginals(variables, factors),
            Diagnostics = new Dictionary<string, double>(verdict.Diagnostics)
            {
                ["clusters"] = Outer.Length,
                ["intersections"] = Inner.Length,
            },
        };
    }

    private static void Reserve(double bytes, double entries, SolverContext context)
    {
        const double MostEntries = 1e8;
        context.Cancellation.ThrowIfCancellationRequested();
        if (bytes > context.MemoryBudgetBytes || entries > MostEntries)
        {
            throw new InsufficientMemoryException(
                MemoryText.Explain("These clusters", $"at least {MemoryText.FormatBytes(bytes)}", context));
        }
    }

    /// <summary>
    /// Drops entries whose state of an intersection some other cluster rules out. False if a cluster is left empty.
    /// </summary>
    private static bool MakeConsistent(RegionGraph regions, ClusterTable[] outer, CancellationToken cancellation)
    {
        ILookup<int, int> regionsOf = regions.Inner.Index()
            .SelectMany(region => region.Item.Clusters.Select(cluster => (cluster, region.Index)))
            .ToLookup(pair => pair.cluster, pair => pair.Index);
        var pending = new Queue<int>(Enumerable.Range(0, regions.Inner.Length));
        var isSettled = new bool[regions.Inner.Length];
        while (pending.TryDequeue(out int index))
        {
            cancellation.ThrowIfCancellationRequested();
            (int[] variables, _, int[] clusters) = regions.Inner[index];
            HashSet<long> allowed = [.. outer[clusters[0]].KeysOf(variables)];
            Array.ForEach(clusters[1..], cluster => allowed.IntersectWith(outer[cluster].KeysOf(variables)));
            IEnumerable<int> changed = clusters.Where(cluster => outer[cluster].Restrict(variables, allowed));
            foreach (int other in changed.SelectMany(cluster => regionsOf[cluster]).Where(other => isSettled[other]))
            {
                isSettled[other] = false;
                pending.Enqueue(other);
            }

            isSettled[index] = true;
        }

        return outer.All(table => table.Count > 0);
    }

    private InnerTable NumberStates(InnerRegion region)
    {
        ClusterTable first = Outer[region.Clusters[0]];
        var numbers = new Dictionary<long, int>();
        var states = new List<int>();
        foreach ((int entry, long key) in first.KeysOf(region.Variables).Index())
        {
            if (numbers.TryAdd(key, numbers.Count))
            {
                int row = entry * first.Variables.Length;
                states.AddRange(
                    region.Variables.Select(variable => first.States[row + Array.IndexOf(first.Variables, variable)]));
            }
        }

        Port PortOf(int cluster) => new(cluster, Array.ConvertAll(Outer[cluster].KeysOf(region.Variables), key => numbers[key]));
        return new InnerTable(region.Variables, [.. states], region.Count, [.. region.Clusters.Select(PortOf)]);
    }
}
