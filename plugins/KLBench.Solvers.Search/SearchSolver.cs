using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Search;

/// <summary>
/// Weighted model counting by search, with unit propagation, learned clauses, components and a cache (Sang and others, 2004),
/// guided by a tree decomposition (Korhonen and Järvisalo, 2021):
/// <code>
/// Z(F) = Σ_{x ∈ {0,1}} w(all that x forces) Π_{C ∈ components(F | x)} Z(C)
/// </code>
/// </summary>
public sealed class SearchSolver : IFactorGraphSolver
{
    // The search can go as deep as there are states, and a level takes three calls.
    private const long StackBytesPerState = 1500;
    private const long SmallestStack = 16 << 20;
    private const long LargestStack = 1 << 30;

    private const double WorthwhileShare = 0.5;
    private const double MarginalWork = 2e9;

    /// <inheritdoc/>
    public string Name => "search";

    /// <inheritdoc/>
    public string Summary => "Exact counting by search, for models that are mostly zeros";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Effort.Setting];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals;

    /// <inheritdoc/>
    public bool IsExact => true;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        var effort = Effort.Of(settings, context);
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        long stack = SmallestStack + (StackBytesPerState * pruned.Unary.Values.Length);
        return stack > LargestStack
            ? new FactorGraphSolution { Status = SolveStatus.Unsupported, Message = "This model has too many states to search." }
            : OnDeepStack(() => Count(pruned, effort, context), (int)stack);
    }

    /// <summary>
    /// If simplifying takes much away, log Z comes from what is left, and the marginals get a limited try after it.
    /// </summary>
    private static FactorGraphSolution Count(PrunedGraph graph, Effort effort, SolverContext context)
    {
        bool wantsMarginals = context.Wanted.HasFlag(Answers.Marginals);
        FactorGraph? simple = graph.Original.Control is null ? Simplifier.Simplify(graph, context.Cancellation) : null;
        if (simple is null || (wantsMarginals && simple.Sizes.Count >= WorthwhileShare * graph.VariableCount))
        {
            return new Counting(graph, wantsMarginals, effort, context).Run();
        }

        FactorGraphSolution solution = PrunedGraph.Create(simple, context.Cancellation) is { } rest
            ? new Counting(rest, wantsMarginals: false, effort, context).Run()
            : PrunedGraph.Infeasible;
        if (!wantsMarginals || solution.Status != SolveStatus.Converged)
        {
            return solution;
        }

        double steps = Math.Min(effort.Left, MarginalWork + (3 * effort.Spent));
        SolverContext quiet = context with { Trace = null };
        context.Trace?.Invoke(new TracePoint(solution.Iterations + 1, 0) { LogZ = solution.LogZ, LogZLower = solution.LogZ });
        FactorGraphSolution whole =
            new Counting(graph, wantsMarginals, new Effort(quiet, steps / Effort.StepsPerSecond), quiet).Run();
        return whole.Status == SolveStatus.Converged
            ? whole
            : solution with { Message = "There are no marginals, which would take much longer than log Z." };
    }

    private static FactorGraphSolution OnDeepStack(Func<FactorGraphSolution> solve, int stackBytes)
    {
        var task = new Task<FactorGraphSolution>(solve);
        new Thread(() => task.RunSynchronously(TaskScheduler.Default), stackBytes) { IsBackground = true }.Start();
        return task.GetAwaiter().GetResult();
    }
}
