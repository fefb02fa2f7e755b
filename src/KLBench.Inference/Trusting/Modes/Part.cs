using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>The joint states that one sampler answers for: all that it reaches, less those that later modes have taken.</summary>
internal sealed class Part
{
    // Samples of one pass or chain are alike, so at least this many count as one.
    private const double Redundancy = 2;

    private readonly double variance;
    private readonly Dictionary<int, double> passShares;
    private (int[] States, double Share, int Pass)[] left;
    private (double Share, double Error) kept;

    public Part(IReadOnlyList<Draw> draws)
    {
        double total = LogDomain.Sum([double.NegativeInfinity, .. draws.Select(draw => draw.LogWeight)]);
        left = [.. draws.Select(draw => (draw.States, Math.Exp(draw.LogWeight - total), draw.Pass))];
        variance = Redundancy * left.Sum(draw => draw.Share * draw.Share);
        passShares = ByPass(left);
        kept = Weigh(left);
    }

    /// <summary>The share of its weight that is still its own. What it has given up may be a draw's more than shows.</summary>
    public (double Share, double Error) Kept => (kept.Share, double.Hypot(kept.Error, variance));

    public IEnumerable<int[]> Draws => left.Select(draw => draw.States);

    /// <summary>Some of its draws, chosen systematically by weight.</summary>
    public int[][] Spaced(int count)
    {
        double[] shares = Array.ConvertAll(left, draw => draw.Share);
        Resampling.Thin(shares, count, new SeededRandom(0));
        return [.. Draws.Where((_, draw) => shares[draw] > 0)];
    }

    /// <summary>The share of its weight that some of <see cref="Draws"/> stand for.</summary>
    public (double Share, double Error) ShareOf(bool[] isChosen) => Weigh([.. left.Where((_, draw) => isChosen[draw])]);

    public void GiveUp(bool[] isChosen)
    {
        left = [.. left.Where((_, draw) => !isChosen[draw])];
        kept = Weigh(left);
    }

    private static Dictionary<int, double> ByPass((int[] States, double Share, int Pass)[] draws) =>
        draws.AggregateBy(draw => draw.Pass, 0.0, (sum, draw) => sum + draw.Share).ToDictionary();

    /// <summary>A share's standard error is the larger of the passes' spread and that of independent draws.</summary>
    private (double Share, double Error) Weigh((int[] States, double Share, int Pass)[] draws)
    {
        double share = draws.Sum(draw => draw.Share);
        Dictionary<int, double> chosen = ByPass(draws);
        double ofPasses = passShares.Sum(pass => Math.Pow(chosen.GetValueOrDefault(pass.Key) - (share * pass.Value), 2));
        double ofDraws = share * (1 - share) * variance;
        return (share, Math.Sqrt(Math.Max(ofPasses, ofDraws)));
    }
}
