using KLBench.Inference;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>The weight Z · p that a scout has found with each value of each coordinate at each time.</summary>
/// <param name="LogZ">Its estimate.</param>
/// <param name="Shares">p.</param>
/// <param name="IsCertain">Whether its own paths have nearly all of that weight, so that luck played no part.</param>
internal sealed record Claim(double LogZ, double[] Shares, bool IsCertain = false)
{
    // A scout's weights are believed only up to this factor.
    private const double Caution = 0.5;

    /// <summary>What another pass found too.</summary>
    public Claim Confirm(Claim other)
    {
        double logZ = Math.Max(LogZ, other.LogZ);
        (double own, double others) = (Math.Exp(LogZ - logZ), Math.Exp(other.LogZ - logZ));
        return new Claim(logZ, [.. Shares.Zip(other.Shares, (first, second) => Math.Min(own * first, others * second))]);
    }

    public bool Exceeds(Round round) => Shows(round) > round.LogZ;

    /// <summary>The least log Z, given a round's own weight and the most that it lacks in any place. Or minus infinity.</summary>
    public double Shows(Round round)
    {
        if (round.LogZ is not { } known || !double.IsFinite(LogZ))
        {
            return double.NegativeInfinity;
        }

        double unit = Math.Max(known, LogZ);
        (double own, double theirs) = (Caution * Math.Exp(LogZ - unit), Math.Exp(known - unit));
        double lack = 0;
        for (int place = 0; place < Shares.Length; place++)
        {
            double most = round.Shares[place] + (Trust.Slack * round.ShareErrors[place]);
            lack = Math.Max(lack, (own * Shares[place]) - (theirs * most));
        }

        return lack > Caution * Trust.Negligible * theirs ? unit + Math.Log(theirs + lack) : double.NegativeInfinity;
    }
}
