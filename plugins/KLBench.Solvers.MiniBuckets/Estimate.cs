using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// The best that is known so far: the tightest bounds of all rounds, and the passes of the latest that has enough.
/// </summary>
internal sealed class Estimate(PrunedGraph graph, double tolerance, SolverContext context)
{
    private const double MarginalTolerance = 0.005;
    private const double GrowthBetweenReviews = 1.25;

    private Passes? passes;
    private MissedWeight? missed;
    private int reviewedCount;
    private bool hasSampled;
    private int points;

    // By Markov's inequality an unbiased estimate is seldom far too high, so a later one must not be far below an earlier.
    private double earlierLeast = double.NegativeInfinity;

    public double Upper { get; private set; } = double.PositiveInfinity;

    public double Lower { get; private set; } = double.NegativeInfinity;

    public Dictionary<string, double> Diagnostics { get; } = [];

    /// <summary>The beliefs of the bound itself, for as long as no pass has found a joint state.</summary>
    public (Ragged<double> Variables, Ragged<double> Factors)? Beliefs { get; set; }

    /// <summary>As of the latest passes. Null while none has found a joint state.</summary>
    public Trust? Trust { get; private set; }

    public bool IsDone => Trust is { Doubt: null } && passes?.Mean.Count >= Sampling.PassesWanted;

    public void AddBound(double upper)
    {
        Upper = Math.Min(Upper, upper);
        Report();
    }

    public void Add(Sampling sampling)
    {
        hasSampled = true;
        Lower = Math.Max(Lower, sampling.LogLower);
        Upper = Math.Min(Upper, sampling.LogUpper);
        if (sampling.Mean != passes?.Mean && TakesOver(sampling.Mean))
        {
            earlierLeast = Math.Max(earlierLeast, Trust?.Mean - (Trust.Slack * Trust?.Error) ?? earlierLeast);
            (passes, missed) = (new Passes(sampling.Mean, sampling.Variables, sampling.Factors, sampling.Draws), null);
            Diagnostics["particles"] = sampling.Width;
        }

        if (sampling.Mean == passes?.Mean)
        {
            (passes.IsGuided, Diagnostics["surprise"]) = (sampling.IsGuided, sampling.Surprise);
        }

        if (missed is not null && passes?.Mean.Count >= GrowthBetweenReviews * reviewedCount)
        {
            missed.Review(Own(passes, withFactors: true), passes.Draws);
            reviewedCount = passes.Mean.Count;
        }

        Diagnostics["passes"] = passes?.Mean.Count ?? 0;
        Report();
    }

    public void LookForMissedWeight(Effort effort)
    {
        if (passes is not null && missed is null)
        {
            missed = new MissedWeight(graph, Own(passes, withFactors: true), passes.Draws, effort, context);
            reviewedCount = passes.Mean.Count;
            Report();
        }
    }

    public FactorGraphSolution ToSolution()
    {
        FactorGraphSolution solution =
            passes is null ? Unsampled() : Amended(passes, withFactors: true).ToSolution(graph, Diagnostics);
        return solution with { Iterations = points };
    }

    /// <summary>A few wider passes are better than narrow ones, unless those have earned a standard error.</summary>
    private bool TakesOver(LogMean wider) =>
        wider.LogZ is not null && wider.Count >= (passes is null ? 1 : Trust?.StandardError is null ? 4 : Trust.FewestPasses);

    private FactorGraphSolution Unsampled() => new()
    {
        Status = SolveStatus.NotConverged,
        Message = (hasSampled ? "No sample had positive weight" : "It was stopped before its first samples")
            + ", so log Z is the upper bound.",
        LogZ = Upper,
        LogZUpper = Upper,
        Diagnostics = Diagnostics,
        Marginals = Beliefs is (var variables, _) ? graph.RestoreMarginals(variables) : null,
        FactorMarginals = Beliefs is { } both && context.Wanted.HasFlag(Answers.FactorMarginals)
            ? graph.RestoreFactorMarginals(both.Variables, both.Factors)
            : null,
    };

    private GraphEstimate Own(Passes own, bool withFactors) => new(
        own.Mean.Trust with
        {
            Lower = Lower,
            Upper = Upper,
            Tolerance = tolerance,
            Flaw = own.IsGuided ? null : "The bound guided the samples badly, so they may all have missed most of Z.",
        },
        Probabilities.Of(own.Variables),
        withFactors && own.Factors is { } factors ? Probabilities.Of(factors) : null,
        (context.Wanted & (Answers.Marginals | Answers.FactorMarginals)) == 0 ? double.PositiveInfinity : MarginalTolerance);

    private GraphEstimate Amended(Passes own, bool withFactors)
    {
        GraphEstimate estimate = missed?.Amend(Own(own, withFactors)) ?? Own(own, withFactors);
        return estimate with { OfLogZ = estimate.OfLogZ with { Found = estimate.OfLogZ.Found is null ? null : earlierLeast } };
    }

    private void Report()
    {
        points++;
        Trust = passes is null ? null : Amended(passes, withFactors: false).Trust;
        context.Trace?.Invoke(new TracePoint(points, Trust is { Error: < double.PositiveInfinity } ? Trust.Error : double.NaN)
        {
            LogZ = Trust?.LogZ ?? Upper,
            LogZLower = double.IsFinite(Lower) ? Math.Min(Lower, Upper) : null,
            LogZUpper = Upper,
        });
    }

    /// <summary>What a sampling has found, without its tables.</summary>
    private sealed record Passes(LogMean Mean, WeightedShares Variables, WeightedShares? Factors, List<Draw> Draws)
    {
        public bool IsGuided { get; set; }
    }
}
