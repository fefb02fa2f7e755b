namespace KLBench.Solvers.Exact;

/// <summary>
/// Backward messages over the joint state (Kappen, Gómez and Opper, 2012, section 2):
/// <code>
/// z_T(x) = e^{−R(x,T)}        z_t(x) = e^{−R(x,t)} Σ_{x'} q_t(x'|x) z_{t+1}(x')
/// Z = z_0(x⁰)                 p_t(x'|x) ∝ q_t(x'|x) z_{t+1}(x')
/// </code>
/// </summary>
public sealed class ExactSolver : IChainSolver
{
    /// <inheritdoc/>
    public string Name => "exact";

    /// <inheritdoc/>
    public string Summary => "Backward messages over the joint state";

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.Policy;

    /// <inheritdoc/>
    public bool IsExact => true;

    /// <inheritdoc/>
    public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context)
    {
        var estimate = new MemoryEstimate(chain, context.Wanted);
        var diagnostics = new Dictionary<string, double>
        {
            ["states"] = Math.Min(estimate.States, double.MaxValue),
            ["estimatedBytes"] = Math.Min(Math.Round(estimate.Bytes), double.MaxValue),
        };
        if (estimate.Refusal(context) is { } refusal)
        {
            return new ChainSolution { Status = SolveStatus.OutOfMemory, Message = refusal, Diagnostics = diagnostics };
        }

        var space = new JointSpace(chain);
        var passes = new Passes(chain, space, context.Cancellation);
        double[][] logMessages = passes.Backward();
        double logZ = logMessages[0][space.Rank([.. chain.Start])];
        bool isFeasible = double.IsFinite(logZ);
        return new ChainSolution
        {
            Status = isFeasible ? SolveStatus.Converged : SolveStatus.Infeasible,
            Message = isFeasible ? null : "No trajectory from the start has positive weight.",
            IsExact = true,
            LogZ = isFeasible ? logZ : null,
            Iterations = 1,
            Diagnostics = diagnostics,
            Policy = isFeasible ? new OptimalPolicy(chain, space, logMessages) : null,
            Marginals = isFeasible && context.Wanted.HasFlag(Answers.Marginals) ? passes.Forward(logMessages) : null,
        };
    }
}
