namespace KLBench.Solvers.MonteCarlo;

/// <summary>The look-aheads that share the particles: the trainer's, and others that found weight which it missed.</summary>
internal sealed class Guides(Turns turns, Shares shares, Trainer trainer, PassRunner runner, Findings findings)
{
    private const int MostRivals = 7;

    // Stratified passes are at most this many times as wide as a round's, and take at most this share of the effort left.
    private const double WidestRatio = 64;
    private const double StrataShare = 0.18;
    private const int NarrowestStrata = 128;

    // In nats: a pass this near its own lower bound owes nothing to luck.
    private const double Sure = 0.01;

    private readonly List<Lookahead> rivals = [];

    public IReadOnlyList<Lookahead> All => [trainer.Best, .. rivals];

    /// <summary>The problem's own estimate.</summary>
    public ICostEstimate? Given => trainer.Given;

    /// <summary>The times that a look-ahead has been taken on.</summary>
    public int Changes { get; private set; }

    public bool HasStrata => rivals.Exists(rival => rival.IsStratified);

    public bool AreFull => rivals.Count >= MostRivals;

    public void Adopt(Lookahead guide, bool replacesAll = false)
    {
        Changes++;
        rivals.RemoveAll(rival => replacesAll || (rival.IsStratified && guide.IsStratified));
        if (replacesAll)
        {
            trainer.Best = guide;
        }
        else
        {
            rivals.Add(guide);
        }
    }

    /// <summary>Looks for weight that a round lacks, by wide stratified passes. False if there was no room for them.</summary>
    public bool SearchStrata(Round round, int widest)
    {
        Lookahead[] bases = [trainer.Best, new(turns, Given), new(turns, given: null)];
        bases = [.. bases.DistinctBy(guide => (guide.Given, guide.HasLearned))];
        double affordable = Math.Min(runner.MostParticles, StrataShare * runner.Affordable / bases.Length);
        int width = (int)Math.Min(Math.Min(widest, WidestRatio * round.Width), affordable);
        int before = Changes;
        foreach (Lookahead guide in bases.Select(guide => guide.Stratify()).TakeWhile(_ => !findings.IsExact))
        {
            if (width < NarrowestStrata || Try(guide, width) is not { } claim)
            {
                return false;
            }

            Confirm(claim, guide, width, round);
            if (Changes == before && findings.Judge(round).IsRefuted)
            {
                Adopt(guide);
            }
        }

        return true;
    }

    /// <summary>Whether a pass has found weight that a round lacks. That may be luck, so more passes must bear it out.</summary>
    public bool Confirm(Claim claim, Lookahead guide, int width, Round round)
    {
        const int Repeats = 3;
        for (int repeat = 0; repeat < Repeats && !claim.IsCertain && claim.Exceeds(round); repeat++)
        {
            claim = Try(guide, width) is { } other ? claim.Confirm(other) : claim;
        }

        if (claim.Exceeds(round))
        {
            findings.Note(claim);
        }

        return claim.Exceeds(round);
    }

    /// <summary>One pass under a look-ahead alone. Null if it was not finished.</summary>
    public Claim? Try(Lookahead guide, int width)
    {
        Claim? claim = null;
        runner.Run(1, new PassPlan([guide], width) { Shares = shares, SetsPace = false }, (lattice, own) =>
        {
            findings.Note(lattice);
            claim = new Claim(lattice.LogZ, own ?? new double[shares.Length], lattice.LogZ < lattice.LogLower + Sure);
        });
        return claim;
    }
}
