namespace KLBench.Harness;

/// <summary>How far an answer is from the truth. Each figure is null where either side lacks what it needs.</summary>
/// <param name="Reference">Where the truth came from.</param>
/// <param name="LogZ">The answer's log Z minus the true one.</param>
/// <param name="MaxMarginal">The largest absolute error of any probability.</param>
/// <param name="MeanHellinger">The mean over unobserved variables of sqrt(½ Σ (√p − √q)²).</param>
internal sealed record Errors(string? Reference, double? LogZ, double? MaxMarginal, double? MeanHellinger)
{
    public double? TrueLogZ { get; init; }

    public static Errors None { get; } = new(null, null, null, null);

    /// <summary>The policy cost less the optimum.</summary>
    public double? RegretOf(RunResult result) => result.PolicyCost?.Mean + (TrueLogZ ?? result.ExactLogZ);

    public static Errors Measure(double? logZ, IReadOnlyList<double[]>? marginals, IReadOnlyList<int> observed, Truth? truth)
    {
        if (truth is null)
        {
            return None;
        }

        double? logZError = logZ - truth.LogZ is { } difference && double.IsFinite(difference) ? difference : null;
        var errors = new Errors(truth.Source, logZError, null, null)
        {
            TrueLogZ = double.IsFinite(truth.LogZ ?? 0) ? truth.LogZ : null,
        };
        if (marginals is null || truth.Marginals is not { } exact || !HaveSameShape(marginals, exact))
        {
            return errors;
        }

        double largest = 0;
        double hellingerSum = 0;
        int[] unobserved = [.. Enumerable.Range(0, marginals.Count).Except(observed)];
        foreach (int variable in unobserved)
        {
            double squares = 0;
            foreach ((double found, double wanted) in marginals[variable].Zip(exact[variable]))
            {
                largest = Math.Max(largest, Math.Abs(found - wanted));
                squares += Math.Pow(Math.Sqrt(found) - Math.Sqrt(wanted), 2);
            }

            hellingerSum += Math.Sqrt(squares / 2);
        }

        return errors with { MaxMarginal = largest, MeanHellinger = hellingerSum / Math.Max(1, unobserved.Length) };
    }

    private static bool HaveSameShape(IReadOnlyList<double[]> first, IReadOnlyList<double[]> second) =>
        first.Select(row => row.Length).SequenceEqual(second.Select(row => row.Length));
}
