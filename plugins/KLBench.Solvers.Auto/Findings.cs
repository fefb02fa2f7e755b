using KLBench.Inference;

namespace KLBench.Solvers.Auto;

/// <summary>What the methods have found so far, and which of their answers are left standing.</summary>
internal sealed class Findings(SolverContext context)
{
    // In nats: by how much an estimate without a standard error may be off, and still count.
    private const double Roughness = 1.5;

    private readonly List<Offer> offers = [];

    /// <summary>An exact answer with all that was asked for.</summary>
    public Solution? Certain { get; private set; }

    /// <summary>An exact log Z that lacks the marginals.</summary>
    public Offer? ExactLogZ { get; private set; }

    /// <summary>The first answer that had no log Z.</summary>
    public Solution? Refusal { get; private set; }

    public Bounds Bounds { get; } = new();

    /// <summary>Whether the model has zeros, so that Z may be 0 until some weight is found.</summary>
    public bool HasZeros { get; set; } = true;

    public int Points { get; private set; }

    public IReadOnlyList<Offer> Offers => offers;

    public bool HasSamples => offers.Exists(offer => offer.Kind == Kind.Sampled);

    public bool HasAnswer => offers.Count > 0 || ExactLogZ is not null;

    public bool IsConverged =>
        offers.Exists(offer => offer.Solution.Status == SolveStatus.Converged && Judge(offer).StandardError is not null);

    /// <summary>The best for log Z. Samplers err downwards, so without standard errors the highest of them leads.</summary>
    public Offer? Leader => offers
        .OrderBy(offer => Judge(offer).StandardError ?? double.PositiveInfinity)
        .ThenBy(offer => Math.Abs(offer.LogZ - Bounds.Clamp(offer.LogZ)) > Roughness)
        .ThenBy(offer => offer.Kind)
        .ThenByDescending(offer => offer.Modest)
        .FirstOrDefault();

    /// <summary>The best for the marginals. If none is left standing, then one that only ever claimed to be rough.</summary>
    public Offer? Believer => offers
        .Where(offer => offer.HasMarginals && (Stands(offer) || offer.Kind != Kind.Sampled))
        .OrderBy(offer => Stands(offer) ? 0 : Math.Abs(offer.LogZ - Bounds.Clamp(offer.LogZ)) + 1)
        .ThenBy(offer => offer.ProbabilityError)
        .FirstOrDefault();

    /// <summary>Null while the problem may be impossible.</summary>
    public double? LogZ => ExactLogZ?.LogZ ?? Admit(Leader?.LogZ);

    public double? StandardError => ExactLogZ is null && Leader is { } leader ? Judge(leader).StandardError : null;

    /// <summary>An offer under the common rules, with the bounds of all, and with the other samplers as the search.</summary>
    /// <remarks>Those get only half the usual slack, since a false alarm costs no more than the lead.</remarks>
    public Trust Judge(Offer offer) => new(offer.LogZ, offer.StandardError ?? 0, Trust.FewestPasses)
    {
        Lower = Bounds.Lower ?? double.NegativeInfinity,
        Upper = Bounds.Upper ?? double.PositiveInfinity,
        Found = offers.Where(other => other.Kind == Kind.Sampled)
            .Select(other => other.LogZ - (Trust.Slack / 2 * other.StandardError) ?? other.Modest - Roughness)
            .Append(double.NegativeInfinity)
            .Max(),
        Flaw = offer.StandardError is null ? offer.Solution.Message ?? "" : null,
    };

    /// <summary>Whether nothing that is known speaks against an offer's marginals and its policy.</summary>
    public bool Stands(Offer offer) =>
        offer.StandardError is null ? !(Math.Abs(offer.LogZ - LogZ ?? 0) > Roughness) : !Judge(offer).IsRefuted;

    /// <summary>Passes on a point of a method's trace. Its estimate counts only if it is likely to be the best so far.</summary>
    public void Follow(string name, TracePoint point, Kind kind)
    {
        Bounds.Tighten(name, point.LogZLower, point.LogZUpper);
        bool isSampled = kind == Kind.Sampled && point.LogZLower is not null;
        bool isBetter = isSampled && !(point.Residual >= StandardError) && !(point.LogZ < LogZ - Roughness);
        if (point.LogZ is not null && ExactLogZ is null && (isBetter || offers.Count == 0))
        {
            Report(Admit(point.LogZ), point.Residual);
        }
        else
        {
            Report(LogZ, StandardError);
        }
    }

    public void Add(string name, Solution solution, Kind kind)
    {
        bool isExact = solution is { IsExact: true, Status: SolveStatus.Converged or SolveStatus.Infeasible };
        bool lacksMarginals = solution is FactorGraphSolution { LogZ: not null, Marginals: null }
            && context.Wanted.HasFlag(Answers.Marginals);
        if (isExact && !lacksMarginals)
        {
            Certain = Exactly(name, solution);
            return;
        }

        Bounds.Tighten(name, isExact ? solution.LogZ : solution.LogZLower, isExact ? solution.LogZ : solution.LogZUpper);
        if (solution.LogZ is not { } logZ)
        {
            Refusal ??= solution;
            return;
        }

        if (isExact)
        {
            ExactLogZ = new Offer(name, Exactly(name, solution), logZ, kind);
        }
        else
        {
            bool isOnlyBound = logZ == solution.LogZUpper && solution.LogZLower is null;
            Replace(new Offer(name, solution, logZ, isOnlyBound ? Kind.UpperBound : kind));
        }

        Report(LogZ, StandardError);
    }

    /// <summary>An exact answer, with word of who gave it.</summary>
    public T Exactly<T>(string name, T solution)
        where T : Solution => solution with
        {
            Message = $"{solution.Message} Solved by {name}.".TrimStart(),
            LogZLower = solution.LogZ,
            LogZUpper = solution.LogZ,
            Iterations = Math.Max(Points, solution.Iterations),
        };

    /// <summary>A later run of a method has had more effort, unless it was left so little time that it found less.</summary>
    private void Replace(Offer later)
    {
        Offer? earlier = offers.Find(offer => offer.Name == later.Name);
        bool foundLess = earlier?.Solution.LogZLower > (later.Solution.LogZLower ?? double.NegativeInfinity);
        if (later.StandardError is not null || !foundLess || later.Modest > earlier?.Modest)
        {
            offers.RemoveAll(offer => offer == earlier);
            offers.Add(later);
        }
    }

    private double? Admit(double? logZ) => logZ is { } own && (!HasZeros || Bounds.Lower is not null) ? Bounds.Clamp(own) : null;

    private void Report(double? logZ, double? residual)
    {
        Points++;
        context.Trace?.Invoke(
            new TracePoint(Points, residual ?? double.NaN) { LogZ = logZ, LogZLower = Bounds.Lower, LogZUpper = Bounds.Upper });
    }
}
