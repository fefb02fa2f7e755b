namespace KLBench.Harness;

/// <summary>What the runs on one instance are scored against. With a conflict there is nothing.</summary>
/// <param name="OfLogZ">The reference for log Z.</param>
/// <param name="OfMarginals">The reference for the marginals.</param>
/// <param name="Conflict">Which certain answers contradict each other.</param>
internal sealed record Truth(Claim? OfLogZ, Claim? OfMarginals, string? Conflict)
{
    /// <summary>The tightest bound on log Z from below that any certain answer gives.</summary>
    public double? Lower { get; private init; }

    /// <summary>The tightest from above.</summary>
    public double? Upper { get; private init; }

    public double? CheapestPlanCost { get; private init; }

    /// <summary>Checks all the claims against each other, and takes the best that states each quantity.</summary>
    /// <param name="candidates">The claims that may serve as a reference.</param>
    /// <param name="others">Further claims that they must agree with.</param>
    public static Truth From(IEnumerable<Claim?> candidates, params IEnumerable<Claim?> others)
    {
        Claim[] claims = [.. candidates.OfType<Claim>()];
        if (Conflicts.Among(claims.Concat(others.OfType<Claim>())) is { } conflict)
        {
            return new Truth(null, null, conflict);
        }

        // An exact answer is not scored against an estimate. A grid that no path gets through says nothing about the problem.
        Claim[] certain = [.. claims.Concat(others.OfType<Claim>()).Where(claim => claim.Caveat is null)];
        IEnumerable<Claim> With(Func<Claim, bool> hasPart) =>
            claims.Where(hasPart).Where(claim => claim.Caveat is null || (claim.IsFeasible() && !certain.Any(hasPart)));
        IEnumerable<Claim> withLogZ = With(claim => claim.LogZ is not null);
        IEnumerable<Claim> withMarginals = With(claim => claim.Marginals is not null && claim.IsFeasible());

        // A figure from a file bounds log Z only up to its rounding.
        static double Slack(Claim claim) => claim.Digit() is null ? 0 : claim.LogZRounding();
        double? lower = certain.Where(claim => claim.IsFeasible()).Max(claim => claim.Least() - Slack(claim));
        double? upper = certain.Min(claim => claim.Most() + Slack(claim));
        Claim? ofLogZ = WarnIfOutside(Best(withLogZ, claim => claim.LogZDigit), lower, upper);
        return new Truth(ofLogZ, Best(withMarginals, claim => claim.MarginalDigit), null)
        {
            Lower = lower,
            Upper = upper,
            CheapestPlanCost = certain.Min(claim => claim.CheapestPlanCost),
        };
    }

    /// <summary>An estimate that serves as the reference conflicts with nothing, but a bound can disprove it.</summary>
    private static Claim? WarnIfOutside(Claim? claim, double? lower, double? upper)
    {
        if (claim is not { Caveat: not null, LogZ: { } logZ })
        {
            return claim;
        }

        bool isOutside = lower - logZ > claim.LogZRounding() || logZ - upper > claim.LogZRounding();
        return isOutside
            ? claim with { Caveat = $"{claim.Caveat} It lies outside certain bounds." }
            : claim;
    }

    /// <summary>The last three steps only break ties between answers that agree, whatever order they came in.</summary>
    private static Claim? Best(IEnumerable<Claim> claims, Func<Claim, double?> lastDigit) => claims
        .OrderBy(claim => claim.Caveat is not null)
        .ThenByDescending(claim => claim.IsChosen)
        .ThenBy(claim => claim.StandardError)
        .ThenBy(lastDigit)
        .ThenByDescending(claim => claim.IsByExactMethod)
        .ThenBy(claim => claim.SolverName, StringComparer.Ordinal)
        .ThenBy(claim => claim.LogZ)
        .ThenBy(claim => claim.Source, StringComparer.Ordinal)
        .FirstOrDefault();
}
