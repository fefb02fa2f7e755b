using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.TreeReweighted;

/// <summary>
/// Tree-reweighted belief propagation (Wainwright, Jaakkola and Willsky, 2005). It writes the log weights θ as a mean of models
/// θ_T on forests, with each factor α in a share ρ_α of them, and passes messages to lower the bound
/// <code>
/// log Z(θ) ≤ mean_T log Z(θ_T)        m_{α→i} = Σ ψ_α^(1/ρ_α) Π_{j≠i} b_j / m_{α→j}        b_i ∝ ψ_i Π_α m_{α→i}^(ρ_α)
/// </code>
/// The bound is worked out on the forests themselves, so it holds before convergence too.
/// </summary>
public sealed class TreeReweightedSolver : IFactorGraphSolver
{
    private const double WorkPerState = 6;
    private const double WorkPerEdge = 60;

    private static readonly IntegerParameter MaxIterations =
        new("max-iterations", "The most sweeps") { Default = 10_000, Minimum = 1 };

    private static readonly RealParameter Tolerance = new("tolerance", "The largest change of any belief at convergence")
    {
        Default = 1e-6,
        Minimum = 0,
    };

    private static readonly RealParameter Damping = new("damping", "The share of the old log message kept, where there are loops")
    {
        Default = 0.5,
        Minimum = 0,
        Maximum = 1,
        ExcludesMaximum = true,
    };

    /// <inheritdoc/>
    public string Name => "trw";

    /// <inheritdoc/>
    public string Summary => "Tree-reweighted belief propagation: an upper bound";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [MaxIterations, Tolerance, Damping];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals;

    /// <inheritdoc/>
    public bool IsExactOnTrees => true;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        var effort = new Effort(context, double.PositiveInfinity);
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        var forests = new Forests(pruned, new SeededRandom(context.Seed), context.Cancellation);
        var messages = new Messages(pruned, forests.Shares);
        bool isForest = forests.All.Count == 1;
        int[] order = [.. forests.All.SelectMany(forest => forest.Steps).Select(step => step.Factor).Distinct()];
        double sweepWork = (WorkPerState * pruned.States.Values.Length) + (WorkPerEdge * pruned.FactorOfEdge.Length);
        double boundWork =
            forests.All.Count * ((sweepWork * forests.Shares.DefaultIfEmpty().Average()) + (WorkPerEdge * pruned.VariableCount));
        double upper = double.PositiveInfinity;
        Ragged<double> beliefs = messages.LogBeliefs();
        for (int iteration = 1, nextBound = 1; ; iteration++)
        {
            Array.ForEach(order, factor => messages.Update(factor, isForest ? 0 : settings.Get(Damping)));
            Array.Reverse(order);
            effort.Spend(sweepWork);
            (Ragged<double> before, beliefs) = (beliefs, messages.LogBeliefs());
            double residual = Change(before.Values, beliefs.Values, settings.Get(Tolerance));
            bool isConverged = residual <= settings.Get(Tolerance) && iteration > 2;
            bool isLast = isConverged || iteration == settings.Get(MaxIterations) || effort.Left < 2 * (sweepWork + boundWork);
            bool hasBound = isLast || iteration == nextBound;
            if (hasBound)
            {
                upper = Math.Min(upper, messages.Bound(forests.All, context.Cancellation));
                effort.Spend(boundWork);
                nextBound = 2 * iteration;
            }

            context.Trace?.Invoke(new TracePoint(iteration, residual) { LogZ = hasBound ? upper : null, LogZUpper = upper });
            if (isLast)
            {
                Ragged<double> marginals = beliefs.With(Array.ConvertAll(beliefs.Values, Math.Exp));
                return new FactorGraphSolution
                {
                    Status = isConverged ? SolveStatus.Converged : SolveStatus.NotConverged,
                    Message = isConverged ? null : "The beliefs were still changing. The bound holds all the same.",
                    IsExact = isConverged && isForest,
                    LogZ = upper,
                    LogZUpper = upper,
                    Iterations = iteration,
                    Marginals = pruned.RestoreMarginals(marginals),
                    FactorMarginals = context.Wanted.HasFlag(Answers.FactorMarginals)
                        ? pruned.RestoreFactorMarginals(marginals, messages.FactorBeliefs())
                        : null,
                    Diagnostics = new Dictionary<string, double> { ["forests"] = forests.All.Count },
                };
            }
        }
    }

    /// <summary>
    /// The largest change of a belief. An unlikely state that is still rising may yet take over, and counts by its log.
    /// </summary>
    private static double Change(double[] before, double[] after, double tolerance)
    {
        double change = 0;
        for (int state = 0; state < after.Length; state++)
        {
            double rise = (after[state] - before[state]) * Math.Sqrt(tolerance);
            change = Math.Max(change, Math.Max(rise, Math.Abs(Math.Exp(after[state]) - Math.Exp(before[state]))));
        }

        return change;
    }
}
