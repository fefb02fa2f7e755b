namespace KLBench.Harness;

/// <summary>The answer that runs on an instance are scored against.</summary>
/// <param name="Source">The solver that gave it, or <see cref="Published"/>.</param>
/// <param name="LogZ">Minus infinity if Z = 0; null if not known.</param>
/// <param name="Marginals">Null if not known.</param>
internal sealed record Truth(string Source, double? LogZ, IReadOnlyList<double[]>? Marginals)
{
    public const string Published = "published";

    /// <summary>A run's answer, if it is exact.</summary>
    public static Truth? From(RunSpec spec, RunResult result) =>
        result.ExactLogZ is { } logZ ? new Truth(spec.Solver, logZ, result.Marginals) : null;

    /// <summary>
    /// An exact solver's answer has more digits than a published one, and is used unless the two disagree by more
    /// than rounding. Then the published one is used, so that the disagreement shows as that solver's error.
    /// </summary>
    public static Truth? Choose(Truth? computed, Truth? published)
    {
        if (computed is null || published is null)
        {
            return computed ?? published;
        }

        const double Rounding = 1e-4;
        Errors gap = Errors.Measure(computed.LogZ, computed.Marginals, [], published);
        double allowed = Rounding * Math.Max(1, Math.Abs(computed.LogZ ?? 0));
        bool disagrees = Math.Abs(gap.LogZ ?? 0) > allowed || gap.MaxMarginal > Rounding
            || published.LogZ is double.NegativeInfinity;
        return disagrees ? published : computed with { Marginals = computed.Marginals ?? published.Marginals };
    }
}
