using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// The best that is known so far: the tightest bounds of all rounds, and the passes of the latest that has enough.
/// </summary>
internal sealed class Estimate(PrunedGraph graph, double tolerance, SolverContext context)
{
    // The standard error is itself an estimate, and is believed only from this many passes that vary no more than this.
    public const int FewestPasses = 32;
    private const double LargestSpread = 0.5;
    private const double MarginalTolerance = 0.005;
    private const double Rounding = 1e-10;

    private LogMean? mean;
    private WeightedShares? variables;
    private WeightedShares? factors;
    private bool isGuided;
    private int points;

    // By Markov's inequality an unbiased estimate is seldom far too high, so a later one must not be far below an earlier.
    private double earlierLeast = double.NegativeInfinity;

    public double Upper { get; private set; } = double.PositiveInfinity;

    public double Lower { get; private set; } = double.NegativeInfinity;

    public Dictionary<string, double> Diagnostics { get; } = [];

    /// <summary>The beliefs of the bound itself, for as long as no pass has found a joint state.</summary>
    public (Ragged<double> Variables, Ragged<double> Factors)? Beliefs { get; set; }

    public bool IsConverged => mean is { Count: >= FewestPasses, LogZ: { } logZ, StandardError: { } error }
        && Shortfall <= 1
        && error * Math.Sqrt(mean.Count) <= LargestSpread
        && logZ + (4 * error) + (Rounding * (1 + Math.Abs(logZ))) >= Math.Max(Lower, earlierLeast);

    /// <summary>How many times as many passes the targets need.</summary>
    public double Shortfall => StandardError is { } error
        ? Math.Pow(Math.Max(error / tolerance, (variables?.StandardErrors().Max() ?? 0) / MarginalTolerance), 2)
        : double.PositiveInfinity;

    /// <summary>Passes that are badly guided can agree and all miss most of Z. Then only the bounds say how much.</summary>
    private double? StandardError => mean?.StandardError is { } error
        ? Math.Max(Math.Max(error, Rounding * (1 + Math.Abs(LogZ))), isGuided ? 0 : (Upper - LogZ) / 2)
        : null;

    private double LogZ => mean?.LogZ is { } logZ ? Math.Min(Upper, Math.Max(Lower, logZ)) : Upper;

    public void AddBound(double upper)
    {
        Upper = Math.Min(Upper, upper);
        Report();
    }

    public void Add(Sampling sampling)
    {
        const int PassesToTakeOver = 4;
        Lower = Math.Max(Lower, sampling.LogLower);
        Upper = Math.Min(Upper, sampling.LogUpper);
        if (sampling.Mean != mean && sampling.Mean.LogZ is not null && (mean is null || sampling.Mean.Count >= PassesToTakeOver))
        {
            earlierLeast = Math.Max(earlierLeast, mean?.LogZ - (5 * mean?.StandardError) ?? earlierLeast);
            (mean, variables, factors) = (sampling.Mean, sampling.Variables, sampling.Factors);
            Diagnostics["particles"] = sampling.Width;
        }

        if (sampling.Mean == mean)
        {
            (isGuided, Diagnostics["surprise"]) = (sampling.IsGuided, sampling.Surprise);
        }

        Diagnostics["passes"] = mean?.Count ?? 0;
        Report();
    }

    public FactorGraphSolution ToSolution(SolveStatus status)
    {
        Ragged<double>? marginals = variables is null ? Beliefs?.Variables : graph.Unary.With(variables.Means);
        Ragged<double>? entries = variables is null
            ? Beliefs?.Factors
            : factors is null ? null : graph.LogWeights.With(factors.Means);
        Ragged<double>? errors = variables is null ? null : graph.Unary.With(variables.StandardErrors());
        bool hasFactors = context.Wanted.HasFlag(Answers.FactorMarginals);
        return new FactorGraphSolution
        {
            Status = status,
            Message = (status, mean) switch
            {
                (SolveStatus.Converged, _) => null,
                (_, null) => "No sample had positive weight, so log Z is the upper bound.",
                _ when !isGuided => "The bound guided the samples badly, so the standard error rests on the bounds alone.",
                _ => "The samples did not meet their targets.",
            },
            LogZ = LogZ,
            LogZUpper = Upper,
            LogZLower = double.IsFinite(Lower) ? Math.Min(Lower, Upper) : null,
            LogZStandardError = StandardError,
            Iterations = points,
            Marginals = marginals is null ? null : graph.RestoreMarginals(marginals),
            FactorMarginals = hasFactors && marginals is not null && entries is not null
                ? graph.RestoreFactorMarginals(marginals, entries)
                : null,
            MarginalStandardErrors = errors is null ? null : graph.RestoreMarginals(errors, certain: 0),
            Diagnostics = Diagnostics,
        };
    }

    private void Report()
    {
        points++;
        context.Trace?.Invoke(new TracePoint(points, StandardError ?? double.NaN)
        {
            LogZ = LogZ,
            LogZLower = double.IsFinite(Lower) ? Math.Min(Lower, Upper) : null,
            LogZUpper = Upper,
        });
    }
}
