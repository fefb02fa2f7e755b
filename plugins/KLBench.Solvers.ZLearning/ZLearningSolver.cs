using KLBench.Inference;

namespace KLBench.Solvers.ZLearning;

/// <summary>
/// Z-learning (Todorov, 2007 and 2009). It walks the chain, and after each move from x to x' with probability p it sets
/// <code>
/// z(x) ← (1 − α) z(x) + α · q(x'|x) / p · e^{−R(x)} z(x')^γ
/// </code>
/// For the average cost, R is taken less an estimate of that cost, which is learned alongside.
/// </summary>
public sealed class ZLearningSolver : IOpenChainSolver
{
    private static readonly ChoiceParameter<Behaviour> Follow = new("follow", "Its own policy, or the free dynamics");

    private static readonly RealParameter Rate = new("rate", "The c in the step size c / (c + the state's earlier visits)")
    {
        Default = 20,
        DefaultRule = "20 for the free dynamics, and a step of 1 for its own policy",
        Minimum = 0,
        ExcludesMinimum = true,
    };

    private static readonly RealParameter Tolerance = new("tolerance", "The most error of log Z at convergence")
    {
        Default = 1e-3,
        Minimum = 0,
    };

    /// <inheritdoc/>
    public string Name => "z-learning";

    /// <inheritdoc/>
    public string Summary => "Learns the cost to go from sampled moves";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Follow, Rate, Tolerance, Effort.Setting];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Policy | Answers.FullPolicy;

    /// <inheritdoc/>
    public ChainSolution Solve(OpenChain chain, Arguments settings, SolverContext context)
    {
        const double MostMoves = 1e5;
        if (!JointStates.Fit(chain) || new JointStates(chain).CountMoves([.. chain.Start]) > MostMoves)
        {
            return new ChainSolution { Status = SolveStatus.Unsupported, Message = "The agents have too many joint moves." };
        }

        Behaviour behaviour = settings.Get(Follow);
        double? rate = settings.Has(Rate) || behaviour == Behaviour.Free ? settings.Get(Rate) : null;
        var learner = new Learner(new StateTable(new JointStates(chain)), behaviour, rate, context.Seed);
        bool wantsAll = context.Wanted.HasFlag(Answers.FullPolicy);
        return new Training(learner, wantsAll, settings.Get(Tolerance), Effort.Of(settings, context), context).Run();
    }
}

internal enum Behaviour
{
    /// <summary>p ∝ q z^γ, with importance weights.</summary>
    Own,

    /// <summary>p = q.</summary>
    Free,
}
