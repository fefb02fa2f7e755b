using KLBench.Inference;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>Independent passes of one width under one look-ahead, and their mean.</summary>
internal sealed class Round(int width, int shareCount)
{
    private readonly LogMean mean = new();
    private readonly WeightedShares shares = new(shareCount);
    private readonly List<double> logs = [];
    private double? largestShareError;

    public int Width => width;

    public int Count => logs.Count;

    /// <summary>Null while no pass has got through.</summary>
    public double? LogZ => mean.LogZ;

    public double[] Shares => shares.Means;

    /// <summary>The standard deviation of one pass's log Z. Passes that die out show in that of Z itself.</summary>
    /// <remarks>One survivor shows nothing of how far apart they can lie.</remarks>
    public double? Spread
    {
        get
        {
            double[] finite = [.. logs.Where(double.IsFinite)];
            double centre = finite.DefaultIfEmpty().Average();
            double ofLogs = Math.Sqrt(finite.Sum(log => (log - centre) * (log - centre)) / Math.Max(1, finite.Length - 1));
            return finite.Length > 1 && mean.StandardError * Math.Sqrt(Count) is { } ofZ ? Math.Max(ofZ, ofLogs) : null;
        }
    }

    /// <summary>With the widening of Student's t, since the spread is itself estimated.</summary>
    public double? StandardError => Spread / Math.Sqrt(Count) * Math.Sqrt((Count - 1.0) / Math.Max(0.25, Count - 3));

    public double LargestShareError => largestShareError ??= shares.StandardErrors().DefaultIfEmpty().Max();

    public void Add(Lattice lattice, double[]? own)
    {
        largestShareError = null;
        logs.Add(lattice.LogZ);
        double share = mean.Add(lattice.LogZ);
        if (own is not null)
        {
            shares.Add(own, share);
        }
    }
}
