namespace KLBench.Inference;

/// <summary>The mean of independent estimates of Z, each given by its log.</summary>
public sealed class LogMean
{
    // Σ a z, Σ (a z)², Σ a² z, Σ a and Σ a², for estimates z relative to e^scale that have the weights a.
    private double sum;
    private double squares;
    private double cross;
    private double weights;
    private double squaredWeights;
    private double scale = double.NegativeInfinity;

    // Of the logs that are finite: their number, their mean, and their summed squared distance from it.
    private int survivors;
    private double centre;
    private double scatter;

    public int Count { get; private set; }

    /// <summary>Null while every estimate has been zero.</summary>
    public double? LogZ => sum > 0 ? scale + Math.Log(sum / weights) : null;

    /// <summary>The standard error of the mean over the mean, which is that of its log.</summary>
    public double? StandardError
    {
        get
        {
            double mean = sum / weights;
            double spread = Math.Max(0, squares - (2 * mean * cross) + (mean * mean * squaredWeights));
            return Count > 1 && sum > 0 ? Math.Sqrt(spread * Count / (Count - 1)) / sum : null;
        }
    }

    /// <summary>
    /// The standard deviation of one estimate over the mean, or that of the logs if it is larger: a few heavy estimates hide how
    /// far the rest lie apart. One survivor shows nothing of it.
    /// </summary>
    public double Spread => survivors > 1
        ? Math.Max(Math.Sqrt(scatter / (survivors - 1)), StandardError * Math.Sqrt(Count) ?? 0)
        : double.PositiveInfinity;

    /// <summary>As a sampler's estimate. Its error is widened as by Student's t, since the spread is estimated.</summary>
    public Trust Trust => new(
        LogZ ?? double.NegativeInfinity, Spread * Math.Sqrt(Math.Max(1, Count - 1) / Math.Max(0.25, Count - 3) / Count), Count);

    /// <summary>Returns the new estimate's share of the total.</summary>
    /// <param name="logZ">The estimate.</param>
    /// <param name="weight">How much it counts, which must not depend on its value.</param>
    public double Add(double logZ, double weight = 1)
    {
        if (logZ > scale)
        {
            double shrink = Math.Exp(scale - logZ);
            (sum, squares, cross, scale) = (sum * shrink, squares * shrink * shrink, cross * shrink, logZ);
        }

        if (double.IsFinite(logZ))
        {
            double step = logZ - centre;
            centre += step / ++survivors;
            scatter += step * (logZ - centre);
        }

        double term = double.IsFinite(logZ) ? weight * Math.Exp(logZ - scale) : 0;
        Count++;
        sum += term;
        squares += term * term;
        cross += weight * term;
        weights += weight;
        squaredWeights += weight * weight;
        return sum > 0 ? term / sum : 0;
    }
}
