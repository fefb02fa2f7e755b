namespace KLBench.Harness;

/// <summary>How far two sets of marginals lie apart, over the unobserved variables.</summary>
/// <param name="Largest">The largest difference in any probability.</param>
/// <param name="MeanHellinger">The mean of sqrt(½ Σ (√p − √q)²).</param>
internal sealed record MarginalGap(double Largest, double MeanHellinger)
{
    /// <summary>Null if either is missing, or if they differ in shape.</summary>
    public static MarginalGap? Between(IReadOnlyList<double[]>? first, IReadOnlyList<double[]>? second, IEnumerable<int> observed)
    {
        if (first is null || second is null || !first.Select(row => row.Length).SequenceEqual(second.Select(row => row.Length)))
        {
            return null;
        }

        double largest = 0;
        double hellingerSum = 0;
        int[] unobserved = [.. Enumerable.Range(0, first.Count).Except(observed)];
        foreach (int variable in unobserved)
        {
            double squares = 0;
            foreach ((double one, double other) in first[variable].Zip(second[variable]))
            {
                largest = Math.Max(largest, Math.Abs(one - other));
                squares += Math.Pow(Math.Sqrt(one) - Math.Sqrt(other), 2);
            }

            hellingerSum += Math.Sqrt(squares / 2);
        }

        return new MarginalGap(largest, hellingerSum / Math.Max(1, unobserved.Length));
    }
}
