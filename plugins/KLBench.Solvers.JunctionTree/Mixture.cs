using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>Adds up the answers for disjoint cases of one graph, each weighted by its Z.</summary>
internal sealed class Mixture(FactorGraph graph, SeededRandom random)
{
    private FactorGraphSolution? total;

    public FactorGraphSolution Result => total ?? PrunedGraph.Infeasible;

    public void Add(FactorGraphSolution part)
    {
        if (part.LogZ is not { } partLogZ)
        {
            return;
        }

        if (total is not { LogZ: { } logZ })
        {
            total = part;
            return;
        }

        Wide sum = Wide.Exp(logZ) + Wide.Exp(partLogZ);
        double kept = (Wide.Exp(logZ) / sum).ToDouble();
        double added = (Wide.Exp(partLogZ) / sum).ToDouble();
        double[][]? Blend(IReadOnlyList<double[]>? old, IReadOnlyList<double[]>? next) =>
            old?.Zip(next ?? [], (first, second) => first.Zip(second, (a, b) => (kept * a) + (added * b)).ToArray()).ToArray();
        total = total with
        {
            LogZ = sum.Log(),
            Marginals = Blend(total.Marginals, part.Marginals),
            FactorMarginals = Blend(total.FactorMarginals, part.FactorMarginals),
            MostProbable = new[] { total.MostProbable, part.MostProbable }.OfType<int[]>().MaxBy(graph.LogWeightOf),
            Samples = total.Samples?.Zip(part.Samples ?? [], (old, next) => random.NextDouble() < added ? next : old).ToArray(),
            Diagnostics =
                total.Diagnostics.ToDictionary(pair => pair.Key, pair => Math.Max(pair.Value, part.Diagnostics[pair.Key])),
        };
    }
}
