namespace KLBench.Inference;

/// <summary>Estimates for disjoint parts of the joint states, added up: Z = Σ_k Z_k · kept_k.</summary>
internal sealed class Mixture
{
    private readonly IReadOnlyList<GraphEstimate> estimates;
    private readonly double logZ;

    // For each part: its share of Z, and the standard error of that.
    private readonly double[] shares;
    private readonly double[] errors;

    // A part that has lost some of its states still has their marginals. This is the most that they can matter.
    private readonly double blur;

    public Mixture(IReadOnlyList<Part> parts, IReadOnlyList<GraphEstimate> estimates)
    {
        this.estimates = estimates;
        double[] logs = [.. parts.Zip(estimates, (part, estimate) => estimate.OfLogZ.Mean + Math.Log(part.Kept.Share))];
        logZ = LogDomain.Sum(logs);
        shares = Array.ConvertAll(logs, log => Math.Exp(log - logZ));
        errors = new double[shares.Length];
        foreach ((int index, Part part) in parts.Index().Where(part => shares[part.Index] > 0))
        {
            double own = Math.Min(estimates[index].OfLogZ.Error, 1 / Trust.Negligible);
            errors[index] = shares[index] * double.Hypot(own, part.Kept.Error / part.Kept.Share);
            blur += shares[index] * Math.Max(0, 1 - part.Kept.Share);
        }
    }

    /// <param name="rules">Has the bounds and the targets.</param>
    public GraphEstimate Sum(Trust rules) => estimates[0] with
    {
        OfLogZ = rules with
        {
            Mean = logZ,
            Error = errors.Aggregate(0.0, double.Hypot),
            Passes = estimates[Array.IndexOf(errors, errors.Max())].OfLogZ.Passes,
        },
        Variables = Mix([.. estimates.Select(estimate => estimate.Variables)]),
        Factors = estimates[0].Factors is null ? null : Mix([.. estimates.Select(estimate => estimate.Factors!)]),
    };

    private Probabilities Mix(Probabilities[] own)
    {
        var mixed = new Probabilities(new double[own[0].Means.Length], new double[own[0].Means.Length]);
        for (int at = 0; at < mixed.Means.Length; at++)
        {
            for (int part = 0; part < own.Length; part++)
            {
                mixed.Means[at] += shares[part] * own[part].Means[at];
            }

            double variance = blur * blur;
            for (int part = 0; part < own.Length; part++)
            {
                variance += Math.Pow(shares[part] * own[part].Errors[at], 2);
                variance += Math.Pow(errors[part] * (own[part].Means[at] - mixed.Means[at]), 2);
            }

            mixed.Errors[at] = Math.Sqrt(variance);
        }

        return mixed;
    }
}
