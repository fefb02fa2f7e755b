namespace KLBench.Harness;

/// <summary>How far an answer is from the truth. Each figure is null where either side lacks what it needs.</summary>
/// <param name="Reference">Where the true log Z came from, or without one the true marginals.</param>
/// <param name="LogZ">The answer's log Z minus the true one. It is infinite if just one of them says that Z = 0.</param>
/// <param name="MaxMarginal">The largest absolute error of any probability.</param>
/// <param name="MeanHellinger">The mean over unobserved variables of sqrt(½ Σ (√p − √q)²).</param>
internal sealed record Errors(string? Reference, double? LogZ, double? MaxMarginal, double? MeanHellinger)
{
    public static Errors None { get; } = new(null, null, null, null);

    /// <summary>Minus infinity if Z = 0.</summary>
    public double? TrueLogZ { get; init; }

    /// <summary>The tightest certain bounds on log Z from any run on the instance, exact answers included.</summary>
    public double? KnownLower { get; init; }

    public double? KnownUpper { get; init; }

    /// <summary>The least cost of any plan, if some run on the instance has proven it.</summary>
    public double? CheapestPlanCost { get; init; }

    /// <summary>For a reference that is a sampler's estimate.</summary>
    public double? ReferenceStandardError { get; init; }

    /// <summary>For a reference from a file: how much of a difference in log Z its rounding explains.</summary>
    public double ReferenceRounding { get; init; }

    /// <summary>Where the true marginals came from.</summary>
    public string? MarginalReference { get; init; }

    /// <summary>What the reference rests on, if it is not certain.</summary>
    public string? ReferenceCaveat { get; init; }

    /// <summary>Which certain answers about the instance contradict each other. There are then no errors.</summary>
    public string? Conflict { get; init; }

    public static Errors Measure(RunResult result, Truth truth)
    {
        double? trueLogZ = truth.OfLogZ?.LogZ;
        var gap = MarginalGap.Between(result.Marginals, truth.OfMarginals?.Marginals, result.Observed);
        gap = gap?.Largest <= Claim.HalfOf(truth.OfMarginals?.MarginalDigit) ? new MarginalGap(0, 0) : gap;
        double rounding = Claim.HalfOf(truth.OfLogZ?.LogZDigit);
        Claim? reference = truth.OfLogZ ?? truth.OfMarginals;
        // Marginals say that Z is above 0, even without a log Z.
        double? error = (result.StatedLogZ, trueLogZ) switch
        {
            (double.NegativeInfinity, double.NegativeInfinity) => 0,
            (double.NegativeInfinity, null) when truth.OfMarginals is { Caveat: null } || truth.Lower is not null =>
                double.NegativeInfinity,
            (null, double.NegativeInfinity) when result.Marginals is not null => double.PositiveInfinity,
            _ => Beyond(rounding, result.StatedLogZ - trueLogZ),
        };
        return new Errors(reference?.Source, error, gap?.Largest, gap?.MeanHellinger)
        {
            TrueLogZ = trueLogZ,
            KnownLower = truth.Lower,
            KnownUpper = truth.Upper,
            CheapestPlanCost = truth.CheapestPlanCost,
            ReferenceStandardError = truth.OfLogZ?.StandardError,
            ReferenceRounding = rounding,
            MarginalReference = truth.OfMarginals?.Source,
            ReferenceCaveat = reference?.Caveat ?? truth.OfMarginals?.Caveat,
            Conflict = truth.Conflict,
        };
    }

    /// <summary>The error of an estimate on the way to the answer.</summary>
    public double? OfEstimate(double? logZ) => Beyond(ReferenceRounding, logZ - TrueLogZ);

    /// <summary>Whether the run answered that Z = 0 where it is not, or the other way round.</summary>
    public bool ShowWrong(RunResult result) =>
        result.CountsAsEstimate && double.IsInfinity(LogZ ?? 0) && (ReferenceCaveat is null || KnownLower is not null);

    /// <summary>The least cost that a policy can have, if that is known and finite.</summary>
    public double? OptimumFor(RunResult result)
    {
        double? logZ = TrueLogZ ?? (result.HasExactAnswer && Conflict is null ? result.LogZ : null);
        return logZ > double.NegativeInfinity ? -logZ : null;
    }

    /// <summary>The plan's cost less the least that any plan has. Two sums of the same terms may differ by rounding.</summary>
    public double? ExcessOf(RunResult result) =>
        result.Plan?.Cost - CheapestPlanCost is { } excess
            ? Math.Abs(excess) < SumRounding(CheapestPlanCost) ? 0 : excess
            : null;

    /// <summary>
    /// The policy cost less the optimum. No policy beats the optimum, so a shortfall that the rollouts' noise or rounding
    /// explains is 0. A larger one shows that something is wrong, and stands.
    /// </summary>
    public double? RegretOf(RunResult result)
    {
        double? regret = result.PolicyCost?.Mean - OptimumFor(result);
        double noise = (4 * (result.PolicyCost?.StandardError ?? 0)) + SumRounding(OptimumFor(result));
        return regret < 0 && regret > -noise ? 0 : regret;
    }

    private static double SumRounding(double? cost) => 1e-11 * (1 + Math.Abs(cost ?? 0));

    /// <summary>An answer that rounds to the reference has no error that is known.</summary>
    private static double? Beyond(double rounding, double? difference) =>
        difference > -rounding && difference < rounding ? 0 : difference;
}
