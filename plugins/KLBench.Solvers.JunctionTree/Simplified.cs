using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>The last resort: the graph without the parts that sum to a constant or that others determine.</summary>
internal static class Simplified
{
    private const double WorthwhileShare = 0.7;

    // The marginals take many trees like that of log Z. Their steps are limited, in billions.
    private const double FewestPieces = 30;
    private const double MostEffort = 30;
    private const double SmallTree = 1e6;

    public static FactorGraphSolution Solve(FactorGraph graph, Query query, FactorGraphSolution refusal)
    {
        SolverContext context = query.Context;
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        FactorGraph simple = Simplifier.Simplify(pruned, context.Cancellation);
        FactorGraphSolution solution = simple.Sizes.Count < WorthwhileShare * pruned.VariableCount
            ? JunctionTreeSolver.Solve(simple, query with { Context = context with { Wanted = Answers.LogZ } }, maySplit: true)
            : refusal;
        if (JunctionTreeSolver.IsRefusal(solution))
        {
            return refusal;
        }

        if (solution.LogZ is not { } logZ || !context.Wanted.HasFlag(Answers.Marginals))
        {
            return solution;
        }

        context.Trace?.Invoke(new TracePoint(1, 0) { LogZ = logZ, LogZLower = logZ, LogZUpper = logZ });
        return AddMarginals(solution, pruned, query)
            ?? solution with { Message = $"There are no marginals, which need more of the graph. {refusal.Message}" };
    }

    private static FactorGraphSolution? AddMarginals(FactorGraphSolution solution, PrunedGraph graph, Query query)
    {
        var effort = new Effort(query.Context, Math.Min(MostEffort, Plan.StepsPerEntry * query.MostWork / Effort.StepsPerSecond));
        double entries = solution.Diagnostics["denseEntries"] * solution.Diagnostics.GetValueOrDefault("cases", 1);
        Query forMarginals = query with { Context = query.Context with { Wanted = Answers.Marginals, Progress = (_, _) => { } } };
        var pieces = new Pieces(forMarginals, SmallTree + (4 * entries), effort);
        return FewestPieces * Plan.StepsPerEntry * entries < effort.Left && pieces.Marginals(graph) is { } marginals
            ? solution with
            {
                Marginals = marginals,
                Diagnostics = new Dictionary<string, double>(solution.Diagnostics) { ["pieces"] = pieces.Count },
            }
            : null;
    }
}
