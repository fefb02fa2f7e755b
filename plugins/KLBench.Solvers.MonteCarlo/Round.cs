using KLBench.Inference;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>Independent passes of one width under the same look-aheads, and their mean.</summary>
internal sealed class Round(int width, int shareCount)
{
    private readonly WeightedShares shares = new(shareCount);
    private readonly Dictionary<Claim, double> shown = [];
    private double[]? shareErrors;
    private double? largestShareError;

    public int Width => width;

    public LogMean Mean { get; } = new();

    public int Count => Mean.Count;

    /// <summary>Null while no pass has got through.</summary>
    public double? LogZ => Mean.LogZ;

    /// <summary>The standard deviation of one pass's log Z, or infinity.</summary>
    public double Spread => Mean.Spread;

    public double[] Shares => shares.Means;

    public double[] ShareErrors => shareErrors ??= shares.StandardErrors();

    public double LargestShareError => largestShareError ??= ShareErrors.DefaultIfEmpty().Max();

    /// <summary>Whether a mode was found later that its passes did not follow.</summary>
    public bool IsDiscredited { get; set; }

    /// <inheritdoc cref="Claim.Shows"/>
    public double Under(Claim claim) => shown.TryGetValue(claim, out double logZ) ? logZ : shown[claim] = claim.Shows(this);

    public void Add(Lattice lattice, double[]? own)
    {
        (shareErrors, largestShareError) = (null, null);
        shown.Clear();
        double share = Mean.Add(lattice.LogZ);
        if (own is not null)
        {
            shares.Add(own, share);
        }
    }
}
