using KLBench.Inference;

namespace KLBench.Solvers.Auto;

/// <summary>What a method's log Z is, from the most to the least worth having.</summary>
internal enum Kind
{
    /// <summary>An unbiased estimate of Z.</summary>
    Sampled,

    /// <summary>An approximation, which may be off either way by anything.</summary>
    Approximate,

    LowerBound,

    UpperBound,
}

/// <summary>One method's answer, which is not exact.</summary>
internal sealed record Offer(string Name, Solution Solution, double LogZ, Kind Kind)
{
    // How far off a probability is taken to be: at least, from samples without a standard error; and from settled beliefs.
    private const double UntrustedError = 0.05;
    private const double SettledError = 0.1;

    public double? StandardError => Solution.LogZStandardError;

    /// <summary>log Z, less what a sampler may owe to luck.</summary>
    public double Modest =>
        LogZ - (Kind == Kind.Sampled ? Solution.Diagnostics.GetValueOrDefault(Trust.SpreadName, Trust.Luck) : 0);

    public bool HasMarginals => Solution is FactorGraphSolution { Marginals: not null } or ChainSolution { Marginals: not null };

    /// <summary>About the most that a probability is off. Where nothing says, it only ranks the kinds.</summary>
    public double ProbabilityError => Solution.Diagnostics.TryGetValue(GraphEstimate.LargestErrorName, out double error) switch
    {
        true when StandardError is not null => error,
        true => Math.Max(UntrustedError, 2 * error),
        _ when (Kind, Solution.Status) is (Kind.Approximate, SolveStatus.Converged) => SettledError,
        _ => 1 + (int)Kind,
    };
}
