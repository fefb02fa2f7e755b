using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// Blocked Gibbs sampling with non-reversible parallel tempering (Syed, Bouchard-Côté, Deligiannidis and Doucet, 2022).
/// Level k samples p_k ∝ ψ^β_k, where β = 0 is uniform over the valid states, and
/// <code>
/// log Z = log #valid + Σ_k log( ⟨ψ^{Δβ_k/2}⟩_k / ⟨ψ^{−Δβ_k/2}⟩_{k+1} )
/// </code>
/// </summary>
public sealed class GibbsSolver : IFactorGraphSolver
{
    private static readonly ChoiceParameter<BlockChoice> Blocks = new("blocks", "What is resampled at once");

    private static readonly IntegerParameter Chains = new("chains", "The number of independent chains")
    {
        Default = 4,
        Minimum = 2,
        Maximum = 64,
    };

    private static readonly IntegerParameter Levels = new(
        "temperatures", "The levels of tempering; with 1 there is none, and no log Z")
    {
        DefaultRule = "as many as the swaps need",
        Minimum = 1,
        Maximum = Ladder.MostLevels,
    };

    private static readonly IntegerParameter MaxIterations = new(
        "max-iterations", "The most sweeps of each chain that are counted")
    {
        DefaultRule = "as many as about 20 seconds allow",
        Minimum = Tally.BatchCount,
    };

    private static readonly RealParameter ProbabilityError = new(
        "probability-error", "The largest standard error of a probability")
    {
        Default = 0.005,
        Minimum = 0,
    };

    private static readonly RealParameter LogZError = new("log-z-error", "The largest standard error of log Z")
    {
        Default = 0.03,
        Minimum = 0,
    };

    /// <inheritdoc/>
    public string Name => "gibbs";

    /// <inheritdoc/>
    public string Summary => "Blocked Gibbs sampling with tempering, and standard errors";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Blocks, Chains, Levels, MaxIterations, ProbabilityError, LogZError];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        var options = new Options(
            settings.Get(Blocks),
            settings.Get(Chains),
            settings.Has(Levels) ? settings.Get(Levels) : null,
            settings.Has(MaxIterations) ? settings.Get(MaxIterations) : null,
            settings.Get(ProbabilityError),
            settings.Get(LogZError));
        var core = new Core(pruned, sumOutTrees: options.Blocks != BlockChoice.Single);
        return new Sampling(core, options, context).Run();
    }
}
