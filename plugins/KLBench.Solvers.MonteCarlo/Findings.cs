using KLBench.Inference;
using static System.FormattableString;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>What the passes have shown so far.</summary>
internal sealed class Findings(double tolerance, int fewestParticles, SolverContext context)
{
    private const double ProbabilityError = 0.02;

    // Passes that all agree have not seen what is seldom kept. The standard error is at least this share of the tolerance.
    private const double UnseenShare = 0.01;

    private readonly List<Round> rounds = [];
    private readonly List<Claim> claims = [];
    private double largestLogZ = double.NegativeInfinity;

    /// <summary>The lattice whose paths weigh most.</summary>
    public Lattice? Heaviest { get; private set; }

    /// <summary>The bound that the problem's estimate gives, if any.</summary>
    public double Upper { get; init; } = double.PositiveInfinity;

    public Route? Cheapest { get; private set; }

    /// <summary>Whether a search has found nothing that the present look-aheads miss.</summary>
    public bool IsSearched { get; set; }

    public bool IsExact => Heaviest is { IsWhole: true };

    /// <summary>The weight of some paths that are known: those of one lattice, or the cheapest alone.</summary>
    public double Lower => Math.Max(LatticeLower, -Cheapest?.Cost ?? double.NegativeInfinity);

    /// <summary>The widest round with a spread, or a narrower one that has earned more and agrees with it.</summary>
    public Round? Leader
    {
        get
        {
            Round? latest = rounds.FindLast(round => double.IsFinite(round.Spread))
                ?? rounds.FindLast(round => round.LogZ is not null);
            Round? sure = rounds.FindLast(round => Judge(round).Doubt is null)
                ?? rounds.FindLast(round => Judge(round).StandardError is not null);
            return sure is not null && latest is not null && Agree(sure, latest) ? sure : latest;
        }
    }

    public Trust Trust => Leader is { } round
        ? Judge(round)
        : new Trust(double.NegativeInfinity, double.PositiveInfinity, Passes: 0) { Lower = Lower, Upper = Upper };

    public int Passes { get; private set; }

    private double LatticeLower => Heaviest?.LogLower ?? double.NegativeInfinity;

    public Round Begin(Round round)
    {
        rounds.Add(round);
        return round;
    }

    /// <summary>After the look-aheads have been found wanting, earlier passes may lack a whole mode.</summary>
    public void Discredit() => rounds.ForEach(round => round.IsDiscredited = true);

    public void Note(Lattice lattice)
    {
        Passes++;
        largestLogZ = Math.Max(largestLogZ, lattice.LogZ);
        Heaviest = lattice.IsWhole || (!IsExact && lattice.LogLower > LatticeLower) ? lattice : Heaviest;
        if (lattice.GetsThrough && context.Wanted.HasFlag(Answers.MostProbable))
        {
            Note(lattice.Cheapest());
        }

        if (context.Trace is { } trace && Trust is var trust)
        {
            double logZ = IsExact ? Lower : trust.LogZ;
            trace(new TracePoint(Passes, double.IsFinite(trust.Error) ? trust.Error : double.NaN)
            {
                LogZ = double.IsFinite(logZ) ? logZ : null,
                LogZLower = double.IsFinite(Lower) ? Lower : null,
                LogZUpper = double.IsFinite(Upper) ? Upper : null,
            });
        }
    }

    public void Note(Route route) => Cheapest = Cheapest?.Cost <= route.Cost ? Cheapest : route;

    public void Note(Claim claim) => claims.Add(claim);

    public Trust Judge(Round round)
    {
        Trust own = round.Mean.Trust;
        double found = claims.Select(round.Under).Append(largestLogZ - Trust.Luck).Max();
        return own with
        {
            Error = Math.Max(own.Error, UnseenShare * tolerance),
            Lower = Lower,
            Upper = Upper,
            Found = IsSearched || found > own.Mean ? found : null,
            Flaw = FindFlaw(round),
            Tolerance = tolerance,
            Targets = [("a probability", round.LargestShareError, ProbabilityError)],
        };
    }

    /// <summary>Passes of one width can all miss the same part of Z. A narrower round misses more of it.</summary>
    private string? FindFlaw(Round round)
    {
        Round? narrower = rounds.FindLast(other => other.Width < round.Width && other.LogZ is not null);
        return true switch
        {
            _ when round.IsDiscredited => "There was no time to sample a mode that was found late.",
            _ when round.Width < fewestParticles => Invariant($"Passes of {round.Width} particles can agree and all be wrong."),
            _ when round.Count >= Trust.FewestPasses && narrower is { IsDiscredited: false } && !Agree(narrower, round) =>
                "The estimate still changes with the number of particles.",
            _ => null,
        };
    }

    private bool Agree(Round one, Round other)
    {
        (Trust first, Trust second) = (one.Mean.Trust, other.Mean.Trust);
        return Math.Abs(first.Mean - second.Mean) <= tolerance + (3 * double.Hypot(first.Error, second.Error));
    }
}
