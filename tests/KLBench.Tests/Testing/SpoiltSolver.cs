namespace KLBench.Tests;

/// <summary>A graph solver whose answers are the junction tree's, after a change.</summary>
internal sealed class SpoiltSolver(Func<FactorGraph, SolverContext, FactorGraphSolution, FactorGraphSolution> spoil)
    : IFactorGraphSolver
{
    public string Name => "spoilt";

    public string Summary => "";

    public string Spec { get; init; } = "jt";

    public Answers Answers { get; init; } = Answers.LogZ | Answers.Marginals;

    public bool IsExact { get; init; } = true;

    public bool IsExactOnTrees { get; init; }

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        // The grid of the cancellation check is the only model that is this large.
        if (graph.Sizes.Count > 2000)
        {
            return new() { Status = SolveStatus.Unsupported };
        }

        var right = graph.Solve(Spec, context);
        return right.Status == SolveStatus.Converged ? spoil(graph, context, right with { IsExact = IsExact }) : right;
    }
}
