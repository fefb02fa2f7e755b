using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

internal enum ClusterChoice
{
    /// <summary>The factors' scopes, without those that lie inside another.</summary>
    Minimal,

    /// <summary>Every factor, meeting the others in single variables only.</summary>
    Bethe,

    /// <summary>The minimal clusters, and the variables of each short loop.</summary>
    Loops,

    /// <summary>The minimal clusters, and those that the problem supplies.</summary>
    Problem,

    /// <summary>
    /// The minimal clusters, and the scopes of mini-buckets along a min-fill order (Mateescu and others, 2010).
    /// </summary>
    MiniBuckets,
}

/// <summary>An outer cluster, and the factors whose weights it carries.</summary>
internal sealed record Cluster(int[] Variables, List<int> Factors)
{
    /// <summary>The other factors that lie within it. Only their zeros apply, which keeps its table small.</summary>
    public List<int> Constraints { get; } = [];
}

/// <summary>An intersection of clusters, with its Möbius number and every cluster that contains it.</summary>
internal sealed record InnerRegion(int[] Variables, int Count, int[] Clusters);

/// <summary>The regions of the approximation, as sets of variables.</summary>
internal sealed record RegionGraph(Cluster[] Outer, InnerRegion[] Inner)
{
    public static RegionGraph Create(
        PrunedGraph graph, ClusterChoice choice, int loopLength, CancellationToken cancellation, int clusterSize = 0)
    {
        int[][] scopes =
            [.. Enumerable.Range(0, graph.FactorCount).Select(factor => graph.Scopes[factor].ToArray().Order().ToArray())];
        int[][] loners = [.. Enumerable.Range(0, graph.VariableCount).Where(variable => graph.Edges[variable].IsEmpty).Chunk(1)];
        if (choice == ClusterChoice.Bethe)
        {
            return Bethe(graph, scopes, loners);
        }

        IEnumerable<int[]> further = choice switch
        {
            ClusterChoice.Loops => new Loops(graph, loopLength, cancellation).Find(),
            ClusterChoice.Problem => (graph.Original.Clusters ?? []).Select(graph.VariablesOf).Where(set => set.Length > 0),
            ClusterChoice.MiniBuckets => MiniBuckets(new MiniBucketTree(graph, graph.MinFillOrder(cancellation), clusterSize)),
            _ => [],
        };
        VariableSets clusters = KeepMaximal([.. scopes, .. loners, .. further]);
        Cluster[] outer = [.. clusters.Sets.Select(set => new Cluster(set, []))];
        for (int factor = 0; factor < scopes.Length; factor++)
        {
            foreach ((int rank, int cluster) in clusters.Supersets(scopes[factor]).Index())
            {
                (rank == 0 ? outer[cluster].Factors : outer[cluster].Constraints).Add(factor);
            }
        }

        return new RegionGraph(outer, CountOverlaps(clusters, Intersect(clusters, graph.VariableCount, cancellation)));
    }

    private static IEnumerable<int[]> MiniBuckets(MiniBucketTree tree) =>
        tree.Parts.Select(part => part.Scope.Select(place => tree.Order[place]).Order().ToArray());

    private static RegionGraph Bethe(PrunedGraph graph, int[][] scopes, int[][] loners)
    {
        Cluster[] outer =
            [.. scopes.Select((scope, factor) => new Cluster(scope, [factor])), .. loners.Select(set => new Cluster(set, []))];
        IEnumerable<InnerRegion> inner =
            from variable in Enumerable.Range(0, graph.VariableCount)
            let factors = Array.ConvertAll(graph.Edges[variable].ToArray(), edge => graph.FactorOfEdge[edge])
            where factors.Length > 1
            select new InnerRegion([variable], 1 - factors.Length, factors);
        return new RegionGraph(outer, [.. inner]);
    }

    private static VariableSets KeepMaximal(int[][] candidates)
    {
        var all = new VariableSets();
        Array.ForEach(candidates, all.Add);
        var maximal = new VariableSets();
        foreach (int[] set in all.Sets.Where(set => !all.Supersets(set).Skip(1).Any()))
        {
            maximal.Add(set);
        }

        return maximal;
    }

    /// <summary>Every intersection of two or more clusters.</summary>
    private static List<int[]> Intersect(VariableSets clusters, int variableCount, CancellationToken cancellation)
    {
        var regions = new VariableSets();
        clusters.Sets.ForEach(regions.Add);
        for (int next = 0; next < regions.Sets.Count; next++)
        {
            cancellation.ThrowIfCancellationRequested();
            int[] region = regions.Sets[next];
            foreach (int cluster in clusters.SharingAPair(region))
            {
                regions.Add([.. region.Intersect(clusters.Sets[cluster])]);
            }
        }

        // A single variable is an intersection if nothing else is common to all its clusters.
        for (int variable = 0; variable < variableCount; variable++)
        {
            IEnumerable<int[]> holders = clusters.Supersets([variable]).Select(cluster => clusters.Sets[cluster]);
            regions.Add(holders.Aggregate((common, set) => [.. common.Intersect(set)]));
        }

        return regions.Sets[clusters.Sets.Count..];
    }

    /// <summary>c_β = 1 − Σ c_γ over the regions γ that contain β, where a cluster counts 1.</summary>
    private static InnerRegion[] CountOverlaps(VariableSets clusters, List<int[]> intersections)
    {
        var larger = new VariableSets();
        var inner = new List<InnerRegion>();
        foreach (int[] set in intersections.OrderByDescending(set => set.Length))
        {
            int[] holders = [.. clusters.Supersets(set)];
            inner.Add(new InnerRegion(set, 1 - holders.Length - larger.Supersets(set).Sum(index => inner[index].Count), holders));
            larger.Add(set);
        }

        return [.. inner];
    }
}
