using static System.FormattableString;

namespace KLBench.Inference;

/// <summary>
/// A sampler's estimate of log Z, and the rules for believing it. Passes of one method can all miss the same part of Z, so their
/// agreement is not enough: either the bounds leave no room for more, or a search of another kind must have found none.
/// </summary>
/// <param name="Mean">The log of the passes' mean.</param>
/// <param name="Error">Its standard error by their spread alone, or infinity.</param>
/// <param name="Passes">The number of independent passes, or of equal batches of samples.</param>
public sealed record Trust(double Mean, double Error, int Passes)
{
    // A standard error is itself an estimate, and holds only from this many passes that differ by no more than this, in nats.
    public const int FewestPasses = 16;
    public const double LargestSpread = 0.5;

    /// <summary>In standard errors: how far the truth may lie from an estimate.</summary>
    public const double Slack = 4;

    /// <summary>In nats: less weight than this is not worth looking for.</summary>
    public const double Negligible = 0.01;

    /// <summary>By Markov's inequality, a pass lies this many nats above the truth with a chance below 1 in 3,000.</summary>
    public const double Luck = 8;

    /// <summary>The diagnostic for the standard deviation of one pass's log Z.</summary>
    public const string SpreadName = "passSpread";

    private const double Rounding = 1e-10;

    /// <summary>A certain bound.</summary>
    public double Lower { get; init; } = double.NegativeInfinity;

    /// <summary>A certain bound.</summary>
    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// The least log Z that a search of another kind has shown, beyond reasonable doubt. It is minus infinity if the search
    /// found nothing, and null if none was finished.
    /// </summary>
    public double? Found { get; init; }

    /// <summary>A reason, particular to the method, why its spread does not show its error.</summary>
    public string? Flaw { get; init; }

    /// <summary>The most that <see cref="StandardError"/> may be at convergence.</summary>
    public double Tolerance { get; init; } = double.PositiveInfinity;

    /// <summary>Further standard errors that must be small at convergence, each of something such as "a probability".</summary>
    public IReadOnlyList<(string Of, double Error, double Tolerance)> Targets { get; init; } = [];

    /// <summary>The estimate, moved inside the bounds.</summary>
    public double LogZ => Math.Min(Upper, Math.Max(Lower, Mean));

    /// <summary>Null where nothing stands behind it.</summary>
    public double? StandardError => Distrust is null ? Math.Max(Error, Noise) : AreBoundsClose ? Math.Max(Reach, Noise) : null;

    /// <summary>Whether a bound or a search shows the estimate to be wrong, and with it all else that its samples say.</summary>
    public bool IsRefuted => Math.Max(Lower, Found ?? Lower) > Mean + Margin || Upper < Mean - Margin;

    /// <summary>Whether the passes agree, so that it is time to look for what they all miss.</summary>
    public bool AwaitsSearch => Found is null && StandardError is null
        && (this with { Found = double.NegativeInfinity, Lower = double.NegativeInfinity }).StandardError is not null;

    /// <summary>The first reason not to say "converged", or null.</summary>
    public string? Doubt => StandardError is not { } error ? Distrust : Targets
        .Prepend((Of: "log Z", Error: error, Tolerance))
        .Where(target => !(target.Error <= target.Tolerance))
        .Select(target => Invariant($"The standard error of {target.Of} is {target.Error:g2}, above {target.Tolerance}."))
        .FirstOrDefault();

    /// <summary>How many times as many passes the targets need.</summary>
    public double Shortfall =>
        Math.Pow(Targets.Select(target => target.Error / target.Tolerance).Append(Error / Tolerance).Max(), 2);

    private double Spread => Error * Math.Sqrt(Passes);

    private double Noise => Rounding * (1 + Math.Abs(LogZ));

    private double Margin => (Slack * Error) + Noise + (Negligible / 10);

    /// <summary>The most by which the bounds let the estimate be off.</summary>
    private double Reach => Math.Max(Upper - LogZ, LogZ - Lower);

    private bool AreBoundsClose => Upper - Lower <= Negligible;

    private string? Distrust => true switch
    {
        _ when Flaw is not null => Flaw,
        _ when Passes < FewestPasses => Invariant($"There were only {Passes} of the {FewestPasses} passes that an error needs."),
        _ when !double.IsFinite(Error) => "Too few passes found any weight.",
        _ when Spread > LargestSpread => Invariant($"The passes differ by about {Spread:g2} nats."),
        _ when Upper < Mean - Margin => "The samples give more weight than there is.",
        _ when IsRefuted => Invariant($"The samples missed weight: they give log Z = {Mean:g6}, and more was found."),
        _ when Found is null && Upper > Mean + Math.Max(Margin, Negligible) => "The search for missed weight was not finished.",
        _ => null,
    };

    /// <summary>An answer with this estimate, its bounds, and the status that they have earned.</summary>
    public T Judge<T>(T solution)
        where T : Solution => solution with
        {
            Status = Doubt is null ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = Doubt,
            LogZ = double.IsFinite(LogZ) ? LogZ : null,
            LogZStandardError = StandardError,
            LogZLower = double.IsFinite(Lower) ? Math.Min(Lower, Upper) : null,
            LogZUpper = double.IsFinite(Upper) ? Upper : null,
            Diagnostics = double.IsFinite(Spread)
                ? new Dictionary<string, double>(solution.Diagnostics) { [SpreadName] = Spread }
                : solution.Diagnostics,
        };
}
