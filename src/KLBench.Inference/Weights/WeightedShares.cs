namespace KLBench.Inference;

/// <summary>Probabilities from independent passes, each weighted by its estimate of Z, with their standard errors.</summary>
public sealed class WeightedShares(int length)
{
    // Σ a² p and Σ a² p² for each probability p, and Σ a², where the passes' shares a sum to 1.
    private readonly double[] firsts = new double[length];
    private readonly double[] seconds = new double[length];
    private double squares;

    public double[] Means { get; } = new double[length];

    /// <param name="values">One pass's probabilities.</param>
    /// <param name="share">Its share of the weight of all passes so far.</param>
    public void Add(ReadOnlySpan<double> values, double share)
    {
        double kept = 1 - share;
        squares = (kept * kept * squares) + (share * share);
        for (int at = 0; at < length; at++)
        {
            double part = share * values[at];
            Means[at] = (kept * Means[at]) + part;
            firsts[at] = (kept * kept * firsts[at]) + (share * part);
            seconds[at] = (kept * kept * seconds[at]) + (part * part);
        }
    }

    /// <summary>√(Σ a² (p − mean)² / (1 − Σ a²)), and at most ½, which is what one pass alone gives.</summary>
    public double[] StandardErrors() =>
    [
        .. Means.Select((mean, at) => Math.Max(0, seconds[at] - (2 * mean * firsts[at]) + (mean * mean * squares)))
            .Select(spread => squares < 1 - 1e-9 ? Math.Min(0.5, Math.Sqrt(spread / (1 - squares))) : 0.5),
    ];
}
