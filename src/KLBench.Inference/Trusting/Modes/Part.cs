using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>The joint states that one sampler answers for: all that it reaches, less those that later modes have taken.</summary>
internal sealed class Part
{
    // Samples of one pass or chain are alike, so this many count as one.
    private const double Redundancy = 2;

    private readonly double variance;
    private (int[] States, double Share)[] left;

    /// <param name="draws">Some of its samples, with their log weights.</param>
    public Part(IReadOnlyList<(int[] States, double LogWeight)> draws)
    {
        double total = LogDomain.Sum([double.NegativeInfinity, .. draws.Select(draw => draw.LogWeight)]);
        left = [.. draws.Select(draw => (draw.States, Math.Exp(draw.LogWeight - total)))];
        variance = Redundancy * left.Sum(draw => draw.Share * draw.Share);
    }

    /// <summary>The share of its weight that is still its own.</summary>
    public double Kept => left.Sum(draw => draw.Share);

    public IEnumerable<int[]> Draws => left.Select(draw => draw.States);

    /// <summary>Some of its draws, chosen systematically by weight.</summary>
    public int[][] Spaced(int count)
    {
        double[] shares = Array.ConvertAll(left, draw => draw.Share);
        Resampling.Thin(shares, count, new SeededRandom(0));
        return [.. Draws.Where((_, draw) => shares[draw] > 0)];
    }

    /// <summary>The share of its weight that some of <see cref="Draws"/> stand for.</summary>
    public double ShareOf(bool[] isChosen) => left.Where((_, draw) => isChosen[draw]).Sum(draw => draw.Share);

    /// <summary>The standard error of such a share. Even one that no draw shows may be as large as a draw's.</summary>
    public double ErrorOf(double share) => Math.Sqrt((Math.Max(0, share * (1 - share)) + variance) * variance);

    public void GiveUp(bool[] isChosen) => left = [.. left.Where((_, draw) => !isChosen[draw])];
}
