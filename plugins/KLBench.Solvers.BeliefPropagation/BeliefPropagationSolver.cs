using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.BeliefPropagation;

/// <summary>
/// Loopy sum-product belief propagation (Kschischang, Frey and Loeliger, 2001):
/// <code>
/// n_{i→f}(x_i) ∝ b_i(x_i) / m_{f→i}(x_i)
/// m_{f→i}(x_i) ∝ Σ_{x_f∖i} ψ_f(x_f) Π_{j∈f∖i} n_{j→f}(x_j)
/// b_i(x_i) ∝ φ_i(x_i) Π_{f∋i} m_{f→i}(x_i)        b_f(x_f) ∝ ψ_f(x_f) Π_{i∈f} n_{i→f}(x_i)
/// </code>
/// log Z is minus the Bethe free energy (Yedidia, Freeman and Weiss, 2005).
/// </summary>
public sealed class BeliefPropagationSolver : IFactorGraphSolver
{
    private static readonly ChoiceParameter<Schedule> ScheduleChoice = new("schedule", "The order of updates");

    private static readonly RealParameter Damping = new("damping", "The share of the old message kept in an update")
    {
        Minimum = 0,
        Maximum = 1,
        ExcludesMaximum = true,
    };

    private static readonly IntegerParameter MaxIterations = new("max-iterations", "The most passes over the factors")
    {
        Default = 500,
        Minimum = 1,
    };

    private static readonly RealParameter Tolerance = new("tolerance", "The largest change of any belief at convergence")
    {
        Default = 1e-6,
        Minimum = 0,
    };

    /// <inheritdoc/>
    public string Name => "bp";

    /// <inheritdoc/>
    public string Summary => "Loopy belief propagation, with the Bethe log Z";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [ScheduleChoice, Damping, MaxIterations, Tolerance];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals;

    /// <inheritdoc/>
    public bool IsExactOnTrees => true;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        var options = new Options(
            settings.Get(ScheduleChoice),
            settings.Get(Damping),
            settings.Get(MaxIterations),
            settings.Get(Tolerance));
        var trees = new HangingTrees(pruned);
        var plain = new Iteration<Plain>(pruned, trees, options, context);

        // After pruning every message is positive, so a tiny one means that doubles do not have the range.
        return plain.Run(alreadyTraced: 0)
            ?? new Iteration<Wide>(pruned, trees, options, context).Run(plain.Traced)
            ?? throw new InvalidOperationException("Wide weights do not underflow.");
    }
}
