namespace KLBench.Solvers.Exact;

/// <summary>
/// Backward messages over the joint state (Kappen, Gómez and Opper, 2012, section 2):
/// <code>
/// z_T(x) = e^{−R(x,T)}        z_t(x) = e^{−R(x,t)} Σ_{x'} q_t(x'|x) z_{t+1}(x')
/// Z = z_0(x⁰)                 p_t(x'|x) ∝ q_t(x'|x) z_{t+1}(x')
/// </code>
/// Without a fixed horizon, it finds the fixed point of that step.
/// </summary>
public sealed class ExactSolver : IChainSolver, IOpenChainSolver
{
    private static readonly FlagParameter Marginals =
        new("marginals", "Work out the marginals even where that takes much longer than log Z");

    /// <inheritdoc/>
    public string Name => "exact";

    /// <inheritdoc/>
    public string Summary => "Backward messages over the joint state";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Marginals];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.Policy | Answers.FullPolicy | Answers.MostProbable;

    /// <inheritdoc/>
    public bool IsExact => true;

    internal Thresholds Thresholds { get; init; } = new();

    /// <inheritdoc/>
    public ChainSolution Solve(OpenChain chain, Arguments settings, SolverContext context) =>
        new OpenSolve(chain, Thresholds, context).Run();

    /// <inheritdoc/>
    public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context)
    {
        // First, so that its memory is free again for the rest.
        int[][]? cheapest = context.Wanted.HasFlag(Answers.MostProbable) ? Viterbi.Decode(chain, Thresholds, context) : null;
        SpaceChoice choice = new SpaceChooser(chain, Thresholds).Choose(settings.Get(Marginals), context);
        MemoryEstimate estimate = choice.Estimate;
        var diagnostics = new Dictionary<string, double>
        {
            ["states"] = Math.Min(MemoryEstimate.JointStates(chain), double.MaxValue),
            ["estimatedBytes"] = Math.Min(Math.Round(estimate.Bytes(context)), double.MaxValue),
        };
        if (choice.Space is not { } space)
        {
            return new ChainSolution { Status = SolveStatus.OutOfMemory, Message = choice.Refusal, Diagnostics = diagnostics };
        }

        var recursion = new Recursion(space, estimate.RefusalOfWide(context), context);
        var messages = new Checkpoints(space, recursion, estimate.Stages, estimate.Slots(context), context);
        var policy = new OptimalPolicy(space, messages, (left, right) => left + right);
        double logZ = 0 - policy.CostToGo(0, [.. chain.Start]);
        bool isFeasible = double.IsFinite(logZ);
        diagnostics["storedStates"] = space is ReachedSpace ? space.LargestCount - 1 : space.LargestCount;
        diagnostics["symmetries"] = (space as ReachedSpace)?.SymmetryCount ?? 1;
        diagnostics["storedMessages"] = estimate.Slots(context);
        if (!isFeasible && chain.Caveat is not null)
        {
            return new ChainSolution
            {
                Status = SolveStatus.NotConverged,
                Message = "No trajectory of this chain has positive weight, which proves nothing about the problem itself.",
                Iterations = 1,
                Diagnostics = diagnostics,
            };
        }

        return new ChainSolution
        {
            Status = isFeasible ? SolveStatus.Converged : SolveStatus.Infeasible,
            Message = isFeasible ? null : "No trajectory from the start has positive weight.",
            IsExact = true,
            LogZ = isFeasible ? logZ : null,
            Iterations = 1,
            Diagnostics = diagnostics,
            MostProbable = cheapest,
            Policy = isFeasible ? policy : null,
            Marginals = isFeasible && choice.WithMarginals
                ? new ForwardPass(space, recursion, messages, context).Marginals()
                : null,
        };
    }
}
