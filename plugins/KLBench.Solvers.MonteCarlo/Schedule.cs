using KLBench.Inference;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Rounds of ever wider passes. Before each, narrower ones improve the look-ahead. They count for the lower bound and not for the
/// estimate, since what is chosen for its luck is biased.
/// </summary>
internal sealed class Schedule
{
    public const int MostParticles = 4_000_000;

    private const int FirstWidth = 16;
    private const int Growth = 4;
    private const int Batch = 4;

    // A first try at keeping every state goes this far, or as far as this many nanoseconds allow.
    private const int WidestWhole = 20_000;
    private const double WholeWork = 2e8;

    // Narrower passes can agree with each other and all be wrong, so width comes first until here.
    private const int TrustedWidth = 256;

    // A round is left for a wider one if it needs more passes than this.
    private const int MostPasses = 48;

    // In nats: passes that vary less than the first may converge, and less than the second leave nothing to learn.
    private const double SteadySpread = Trust.LargestSpread / 2;
    private const double LearnedSpread = 0.03;

    private readonly Turns turns;
    private readonly Options options;
    private readonly SolverContext context;
    private readonly Shares shares;
    private readonly Findings findings;
    private readonly PassRunner runner;
    private readonly Trainer trainer;
    private readonly Guides guides;
    private readonly ModeScout scout;
    private bool hasSoughtModes;
    private bool? hasAllModes;
    private bool hasSoughtStrata;
    private Lookahead? reviewed;

    public Schedule(Turns turns, Options options, Effort effort, SolverContext context)
    {
        this.turns = turns;
        this.options = options;
        this.context = context;
        shares = new Shares(turns, context.Wanted.HasFlag(Answers.Marginals));
        runner = new PassRunner(turns, effort, options.CountsWork, context);
        bool asksProblem = options.Guidance is Guidance.Both or Guidance.Problem;
        ICostEstimate? given = asksProblem ? turns.Chain.CreateCostEstimate(context.Cancellation) : null;
        findings = new Findings(options.Tolerance, TrustedWidth, context)
        {
            Upper = given?.LeastCost is { } least && double.IsFinite(least) && turns.Chain.Caveat is null
                ? 0 - least
                : double.PositiveInfinity,
        };
        trainer = new Trainer(turns, given, runner, findings);
        guides = new Guides(turns, shares, trainer, runner, findings);
        scout = new ModeScout(turns, shares, guides, runner, findings, context);
    }

    public ChainSolution Run()
    {
        SolveStatus? stop = null;
        try
        {
            Sample();
        }
        catch (OperationCanceledException) when (findings.Heaviest is not null)
        {
            stop = SolveStatus.Timeout;
        }

        if (findings.Passes == 0)
        {
            string message = MemoryText.Explain("A pass of the fewest particles", "more", context);
            return new ChainSolution { Status = SolveStatus.OutOfMemory, Message = message };
        }

        ChainSolution solution = new Conclusion(turns, findings, shares, guides.All, context).Draw();
        Dictionary<string, double> diagnostics = new(solution.Diagnostics)
        {
            ["lessons"] = trainer.Lessons,
            ["lookAheads"] = guides.All.Count,
        };
        return solution with { Status = stop ?? solution.Status, Diagnostics = diagnostics };
    }

    private void Sample()
    {
        int widest = options.Particles ?? MostParticles;
        Round round = findings.Begin(new Round(Math.Max(1, Math.Min(FirstWidth, widest / Growth)), shares.Length));
        Extend(round, 1, nextCount: null);
        if (!findings.IsExact && findings.Passes > 0 && options.StopsAtTarget)
        {
            int whole = (int)Math.Min(Math.Min(WidestWhole, widest), WholeWork / runner.WorkPerParticle);
            runner.Run(1, new PassPlan(guides.All, whole) { MustKeepAll = true }, (lattice, _) => findings.Note(lattice));
        }

        while (findings.Passes > 0 && !findings.IsExact && !runner.IsLate())
        {
            int count = BatchSize(round);
            bool hasFinished = count > 0 && Extend(round, count, () => GoesOn(round, widest) ? BatchSize(round) : 0);
            if (hasFinished && IsTimeToScout(round) && FindsMore(round, widest))
            {
                findings.Discredit();
                round = findings.Begin(new Round(round.Width, shares.Length));
                continue;
            }

            if (!hasFinished || IsDone(round))
            {
                return;
            }

            round = !findings.IsExact && NextWidth(round, widest) is { } width ? Widen(round, width) : round;
        }
    }

    private int BatchSize(Round round) => (int)Math.Min(Batch - (round.Count % Batch), runner.Affordable / round.Width);

    /// <summary>Whether the next thing to do is another batch of the same round.</summary>
    private bool GoesOn(Round round, int widest) =>
        !findings.IsExact && !runner.IsLate() && !IsTimeToScout(round) && !IsDone(round) && NextWidth(round, widest) is null;

    /// <summary>Where too few particles were asked for to converge, more passes would not help.</summary>
    private bool IsDone(Round round)
    {
        bool isFutile = round.Width == options.Particles && round is { Width: < TrustedWidth, Count: >= Trust.FewestPasses }
            && findings.Judge(round).Shortfall <= 1;
        return options.StopsAtTarget && (findings.Trust.Doubt is null || isFutile);
    }

    /// <summary>Modes are sought at the very start, and again by the first passes that are wide enough to be trusted.</summary>
    private bool AwaitsModes(Round round) =>
        round.Count >= Batch && (round.Width >= TrustedWidth ? hasAllModes is null : options.Learns && !hasSoughtModes);

    /// <summary>Until the passes are steady, any wider pass would find more than they do.</summary>
    private bool AwaitsStrata(Round round) => hasAllModes == true && !hasSoughtStrata
        && round is { Count: >= Batch, Width: >= TrustedWidth, Spread: <= Trust.LargestSpread }
        && !(guides.HasStrata && findings.Judge(round).IsRefuted);

    private bool AwaitsReview(Round round) => round.Count >= Batch && hasAllModes is not null && reviewed != trainer.Best;

    private bool IsTimeToScout(Round round) =>
        !findings.IsExact && (AwaitsModes(round) || AwaitsReview(round) || AwaitsStrata(round));

    /// <summary>Whether the look-aheads have changed, so that sampling must begin again.</summary>
    private bool FindsMore(Round round, int widest)
    {
        int before = guides.Changes;
        if (AwaitsModes(round))
        {
            bool isRough = round.Width < TrustedWidth;
            bool isFinished = scout.Search(round, isRough);
            (hasSoughtModes, hasAllModes) = (true, isRough ? null : isFinished);
        }
        else if (AwaitsReview(round) && round.LogZ is { } logZ)
        {
            scout.Review(round, isRough: false, logZ);
        }

        reviewed = trainer.Best;
        if (guides.Changes == before && AwaitsStrata(round))
        {
            bool isFinished = guides.SearchStrata(round, Growth * widest);
            hasSoughtStrata = guides.Changes == before;
            findings.IsSearched = isFinished && hasSoughtStrata;
            hasAllModes = hasSoughtStrata ? hasAllModes : null;
        }

        return guides.Changes > before;
    }

    private bool Extend(Round round, int count, Func<int>? nextCount)
    {
        void Take(Lattice lattice, double[]? own)
        {
            round.Add(lattice, own);
            findings.Note(lattice);
        }

        var plan = new PassPlan(guides.All, round.Width) { Shares = shares, MayOverrun = findings.Passes == 0 };
        return runner.Run(count, plan, Take, nextCount);
    }

    /// <summary>Null if the round should go on: it will soon meet the targets, or nothing much wider can be had.</summary>
    private int? NextWidth(Round round, int widest)
    {
        // Trial passes take about as long as this many of the round's own.
        const int Training = 2;
        Trust trust = findings.Judge(round);
        bool isNear = round.Spread <= SteadySpread && trust is { Flaw: null, IsRefuted: false }
            && trust.Shortfall * round.Count <= MostPasses;
        bool isUnfinished = round.Count < Trust.FewestPasses || trust.Shortfall > 1;
        if (isNear && isUnfinished && options is { StopsAtTarget: true, Particles: null })
        {
            return null;
        }

        // Where the wider passes are likely to be steady, there must be time for enough of them to converge.
        double forFew = runner.Affordable / (Training + Batch);
        double forMany = runner.Affordable / (Training + Trust.FewestPasses + Batch);
        bool isPromising = round.Spread <= 2 * SteadySpread;
        double affordable = isPromising ? Math.Max(forMany, Math.Min(forFew, TrustedWidth)) : forFew;
        double most = Math.Min(widest, Math.Min(runner.MostParticles, affordable));
        double width = most <= 2 * Growth * round.Width ? most : Growth * round.Width;
        return width >= 1.5 * round.Width || (width == widest && width > round.Width) ? (int)width : null;
    }

    private Round Widen(Round round, int width)
    {
        if (options.Learns && !(round.Spread < LearnedSpread))
        {
            trainer.Improve(Math.Max(FirstWidth, round.Width / 2));
        }

        return findings.Begin(new Round(width, shares.Length));
    }
}
