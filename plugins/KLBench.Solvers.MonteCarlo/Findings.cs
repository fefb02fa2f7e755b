using static System.FormattableString;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>What the passes have shown so far, and whether it can be trusted.</summary>
internal sealed class Findings(double tolerance, int fewestParticles, SolverContext context)
{
    // The standard error is itself an estimate, and is believed only from this many passes that vary no more than this.
    public const int FewestPasses = 16;
    public const double LargestSpread = 0.25;
    private const double ProbabilityError = 0.02;
    private const double Rounding = 1e-10;

    // Passes that all agree have not seen what is seldom kept. The standard error is at least this share of the tolerance.
    private const double UnseenShare = 0.01;

    // By Markov's inequality, a pass lies this many nats above the truth with a chance below 1 in 3,000.
    private const double Luck = 8;

    private readonly List<Round> rounds = [];
    private double largestLogZ = double.NegativeInfinity;
    private int passes;

    /// <summary>The lattice whose paths weigh most.</summary>
    public Lattice? Heaviest { get; private set; }

    /// <summary>The bound that the problem's estimate gives, if any.</summary>
    public double? Upper { get; init; }

    public Route? Cheapest { get; private set; }

    public bool IsExact => Heaviest is { IsWhole: true };

    /// <summary>The weight of some paths that are known: those of one lattice, or the cheapest alone.</summary>
    public double Lower => Math.Max(LatticeLower, -Cheapest?.Cost ?? double.NegativeInfinity);

    /// <summary>The widest round with a standard error, or a narrower one that converged and agrees with it.</summary>
    public Round? Leader
    {
        get
        {
            Round? latest = rounds.FindLast(round => round.StandardError is not null)
                ?? rounds.FindLast(round => round.LogZ is not null);
            Round? sure = rounds.FindLast(round => FindDoubt(round) is null);
            return sure is not null && latest is not null && Agree(sure, latest) ? sure : latest;
        }
    }

    public double? LogZ => Leader?.LogZ is { } logZ ? WithinBounds(logZ) : double.IsFinite(Lower) ? Lower : null;

    /// <summary>An estimate outside the bounds is known to be off by at least as much.</summary>
    public double? StandardError => Leader is { StandardError: { } error, LogZ: { } logZ }
        ? new[] { error, Math.Abs(WithinBounds(logZ) - logZ), UnseenShare * tolerance, Rounding * (1 + Math.Abs(logZ)) }.Max()
        : null;

    public string? Doubt => Leader is { } round ? FindDoubt(round) : "There was no time for an estimate.";

    public int Passes => passes;

    private double LatticeLower => Heaviest?.LogLower ?? double.NegativeInfinity;

    public void Begin(Round round) => rounds.Add(round);

    public void Note(Lattice lattice)
    {
        passes++;
        largestLogZ = Math.Max(largestLogZ, lattice.LogZ);
        Heaviest = lattice.IsWhole || (!IsExact && lattice.LogLower > LatticeLower) ? lattice : Heaviest;
        if (lattice.GetsThrough && context.Wanted.HasFlag(Answers.MostProbable))
        {
            Note(lattice.Cheapest());
        }

        context.Trace?.Invoke(new TracePoint(passes, StandardError ?? double.NaN)
        {
            LogZ = IsExact && double.IsFinite(Lower) ? Lower : LogZ,
            LogZLower = double.IsFinite(Lower) ? Lower : null,
            LogZUpper = Upper,
        });
    }

    public void Note(Route route) => Cheapest = Cheapest?.Cost <= route.Cost ? Cheapest : route;

    /// <summary>How many passes a round would need in all to meet the targets.</summary>
    public double Needs(Round round) => round.StandardError is { } error
        ? round.Count * Math.Pow(Math.Max(error / tolerance, round.LargestShareError / ProbabilityError), 2)
        : double.PositiveInfinity;

    /// <summary>Whether some pass has found more weight than a round allows for.</summary>
    public bool Contradicts(Round round) => round is { LogZ: { } logZ, StandardError: { } error }
        && (Lower > logZ + (3 * error) + (UnseenShare * tolerance) || largestLogZ > logZ + Luck);

    /// <summary>The first reason not to trust a round, or null.</summary>
    public string? FindDoubt(Round round)
    {
        if (round is not { Count: >= FewestPasses, LogZ: not null, StandardError: { } error })
        {
            return round is { Count: > 1, StandardError: null }
                ? Invariant($"Fewer than two of {round.Count} passes got through.")
                : Invariant($"There was time for only {round.Count} of {FewestPasses} passes with {round.Width:N0} particles.");
        }

        // Passes of one width can all miss the same part of Z. A narrower round misses more of it.
        Round? narrower = rounds.ElementAtOrDefault(rounds.IndexOf(round) - 1);
        return true switch
        {
            _ when round.Spread > LargestSpread => Invariant($"The passes differ by about {round.Spread:g2} nats."),
            _ when round.Width < fewestParticles => Invariant($"Passes of {round.Width} particles can agree and all be wrong."),
            _ when Contradicts(round) => "Another pass found more weight than these.",
            _ when narrower is null || !Agree(narrower, round) => "The estimate still changes with the number of particles.",
            _ when error > tolerance => Invariant($"The standard error of log Z is {error:g2}, above {tolerance}."),
            _ when round.LargestShareError > ProbabilityError =>
                Invariant($"A probability's standard error is {round.LargestShareError:g2}, above {ProbabilityError}."),
            _ => null,
        };
    }

    private double WithinBounds(double logZ) => Math.Max(Lower, Math.Min(logZ, Upper ?? logZ));

    private bool Agree(Round one, Round other) =>
        one is { LogZ: { } first, StandardError: { } firstError } && other is { LogZ: { } second, StandardError: { } secondError }
        && Math.Abs(first - second) <= tolerance + (3 * double.Hypot(firstError, secondError));
}
