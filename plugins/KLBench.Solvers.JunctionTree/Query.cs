using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>What is asked for, and the passes over the tree that give it.</summary>
internal sealed record Query(SolverContext Context, bool WantsMostProbable, int SampleCount)
{
    public CodePathLog Log { get; } = new();

    /// <summary>The most estimated work of a tree that is tried.</summary>
    public double MostWork { get; init; } = double.PositiveInfinity;

    public FactorGraphSolution Answer(Plan plan, List<Join> joins, ISparseTables sparse, Workspace workspace)
    {
        PrunedGraph graph = plan.Leaves.Graph;
        workspace.Reserve(2.0 * SampleCount * graph.Original.Sizes.Count * sizeof(int));
        int[]? mostProbable = WantsMostProbable ? FindMostProbable(plan, joins, sparse, workspace) : null;
        var tree = new Tree<SumProduct>(plan, joins, sparse, workspace, draws: SampleCount > 0);
        if (tree.Collect() is not { } logZ)
        {
            return PrunedGraph.Infeasible;
        }

        var solution = new FactorGraphSolution
        {
            Status = SolveStatus.Converged,
            IsExact = true,
            Iterations = 1,
            LogZ = logZ,
            MostProbable = mostProbable,
            Samples = SampleCount > 0 ? tree.Draw(new Selector(SampleCount, new SeededRandom(Context.Seed))) : null,
        };
        if ((Context.Wanted & (Answers.Marginals | Answers.FactorMarginals)) == 0)
        {
            return solution;
        }

        tree.Distribute();
        (Ragged<double> variables, Ragged<double> factors) = plan.Leaves.Marginals(tree.LeafMarginals);
        return solution with
        {
            Marginals = graph.RestoreMarginals(variables),
            FactorMarginals = Context.Wanted.HasFlag(Answers.FactorMarginals)
                ? graph.RestoreFactorMarginals(variables, factors)
                : null,
        };
    }

    private static int[]? FindMostProbable(Plan plan, List<Join> joins, ISparseTables sparse, Workspace workspace)
    {
        var tree = new Tree<MaxProduct>(plan, joins, sparse, workspace, draws: true);
        int[]? states = tree.Collect() is null ? null : tree.Draw(new Selector(1, random: null))[0];
        tree.Discard();
        return states;
    }
}
