using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>The inner regions' first log beliefs, not normalised: uniform or from an earlier answer, plus seeded noise.</summary>
internal static class StartingBeliefs
{
    // New evidence can make likely what an earlier answer had all but ruled out.
    private const double SmallestBelief = 1e-6;

    public static double[][] Create(RegionTables tables, FactorGraphSolution? earlier, double perturbation, int seed)
    {
        var random = new SeededRandom(seed, stream: 1);
        double[][]? marginals = earlier?.Marginals is { } known ? Restrict(tables.Graph, known) : null;
        var start = new double[tables.Inner.Length][];
        foreach ((int index, InnerTable region) in tables.Inner.Index())
        {
            double[] beliefs = marginals is null
                ? [.. Enumerable.Repeat(1.0, region.Size)]
                : FromFactor(tables.Graph, region, earlier?.FactorMarginals) ?? FromVariables(region, marginals);
            start[index] = [.. beliefs.Select(belief =>
                Math.Log(belief + SmallestBelief) + (perturbation * ((2 * random.NextDouble()) - 1)))];
        }

        return start;
    }

    private static double[][] Restrict(PrunedGraph graph, IReadOnlyList<double[]> marginals) =>
    [
        .. Enumerable.Range(0, marginals.Count)
            .Where(original => graph.VariableOf(original) >= 0)
            .Select(original => Array.ConvertAll(graph.SurvivingStates(original).ToArray(), state => marginals[original][state])),
    ];

    private static double[] FromVariables(InnerTable region, double[][] marginals)
    {
        var beliefs = new double[region.Size];
        Array.Fill(beliefs, 1);
        for (int cell = 0; cell < region.States.Length; cell++)
        {
            (int state, int position) = Math.DivRem(cell, region.Variables.Length);
            beliefs[state] *= marginals[region.Variables[position]][region.States[cell]];
        }

        return beliefs;
    }

    private static double[]? FromFactor(PrunedGraph graph, InnerTable region, IReadOnlyList<double[]>? factorMarginals)
    {
        int factor = graph.Edges[region.Variables[0]].ToArray()
            .Select(edge => graph.FactorOfEdge[edge])
            .FirstOrDefault(candidate => VariableSets.Contains(graph.Scopes[candidate], region.Variables), -1);
        if (factorMarginals is null || factor < 0 || region.Variables.Length == 1)
        {
            return null;
        }

        var entries = new RowIndex<long>(JointKeys.Of(graph, region.Variables, graph.Scopes[factor], graph.States[factor]));
        int[] originalEntries = [.. graph.OriginalEntries(factor)];
        double[] marginal = factorMarginals[graph.OriginalFactor(factor)];
        return [.. JointKeys.Of(graph, region.Variables, region.Variables, region.States)
            .Select(key => entries[key].ToArray().Sum(entry => marginal[originalEntries[entry]]))];
    }
}
