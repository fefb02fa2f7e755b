using static Xunit.Assert;

namespace KLBench.Tests;

/// <summary>What must hold of any answer, however approximate.</summary>
internal static class Soundness
{
    public static void Assert(FactorGraph graph, FactorGraphSolution solution, bool hasFactorMarginals = true)
    {
        if (solution.Status == SolveStatus.Infeasible)
        {
            Empty(new Enumeration(graph).States);
            return;
        }

        True(double.IsFinite(solution.LogZ.Value));
        var factorMarginals = hasFactorMarginals ? solution.FactorMarginals : [];
        Close.Normalised([.. solution.Marginals, .. factorMarginals]);
        All(graph.Evidence, clamp => Equal(1, solution.Marginals[clamp.Key][clamp.Value]));
        foreach (var (factor, beliefs) in graph.Factors.Zip(factorMarginals))
        {
            All(factor.Table.LogWeights.ToArray().Zip(beliefs), entry => True(double.IsFinite(entry.First) || entry.Second == 0));
        }
    }
}
