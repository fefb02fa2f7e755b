namespace KLBench.Harness;

/// <summary>What a run or a published file states as certain: an exact answer, or bounds.</summary>
/// <param name="Source">The solver's label, or <see cref="Published"/>.</param>
/// <param name="LogZ">Minus infinity if Z = 0; null if not stated.</param>
/// <param name="Marginals">Null if not stated.</param>
internal sealed record Claim(string Source, double? LogZ, IReadOnlyList<double[]>? Marginals)
{
    public const string Published = "published";

    /// <summary>The diagnostics by which a solver says that it read its answer from a file.</summary>
    public const string LogZDigitName = "logZLastDigit";
    public const string BoundDigitName = "boundLastDigit";
    public const string MarginalDigitName = "marginalLastDigit";

    private const double FinestFileRounding = 1e-4;
    private const double CoarsestFileRounding = 0.05;

    /// <summary>A bound on log Z from below.</summary>
    public double? Lower { get; init; }

    /// <summary>A bound on log Z from above.</summary>
    public double? Upper { get; init; }

    /// <summary>The least cost that a plan can have.</summary>
    public double? CheapestPlanCost { get; init; }

    /// <summary>Whether it is an estimate that the user chose as the reference. It then has a caveat.</summary>
    public bool IsChosen { get; init; }

    public double? StandardError { get; init; }

    /// <summary>For an answer from a file: one unit in the last digit of log Z, in nats.</summary>
    public double? LogZDigit { get; init; }

    /// <summary>For bounds from a file: one unit in their last digit, in nats.</summary>
    public double? BoundDigit { get; init; }

    /// <summary>For an answer from a file: one unit in the last digit of a probability.</summary>
    public double? MarginalDigit { get; init; }

    /// <summary>Why it is not certain: it is an estimate, or exact only for an approximation of the problem.</summary>
    public string? Caveat { get; init; }

    /// <summary>The solver's own name, which no label changes.</summary>
    public string SolverName { get; init; } = "";

    /// <summary>Whether the solver is always exact, and not just on this instance or by a user's setting.</summary>
    public bool IsByExactMethod { get; init; }

    /// <summary>The places in <see cref="Marginals"/> that evidence fixes.</summary>
    public IReadOnlyList<int> Observed { get; init; } = [];

    public static bool IsMadeBy(RunResult result) => result.HasExactAnswer || (result.LogZLower ?? result.LogZUpper) is not null;

    /// <summary>A run's exact answer and its bounds; null if it has neither.</summary>
    public static Claim? Of(string label, RunResult result)
    {
        double? Digit(string name) => result.Diagnostics.TryGetValue(name, out double digit) ? digit : null;
        bool isExact = result.HasExactAnswer;
        return !IsMadeBy(result) ? null : new Claim(label, isExact ? result.StatedLogZ : null, isExact ? result.Marginals : null)
        {
            Lower = result.LogZLower,
            Upper = result.LogZUpper,
            CheapestPlanCost = result.Plan is { IsCheapest: true } plan ? plan.Cost : null,
            LogZDigit = Digit(LogZDigitName),
            BoundDigit = Digit(BoundDigitName),
            MarginalDigit = Digit(MarginalDigitName),
            Caveat = result.Caveat,
            Observed = result.Observed,
        };
    }

    /// <summary>A run's estimate, to stand in where no exact answer is known.</summary>
    public static Claim? Chosen(string label, RunResult result) => !result.CountsAsEstimate ? null
        : new Claim(label, result.LogZ, result.Marginals)
        {
            IsChosen = true,
            StandardError = result.LogZStandardError,
            Caveat = $"It is the estimate of {label}, and no exact answer is known.",
        };

    /// <summary>The least that log Z can be if the claim is true.</summary>
    public double? Least() => new[] { LogZ, Lower }.Max();

    /// <summary>The most that log Z can be if the claim is true.</summary>
    public double? Most() => new[] { LogZ, Upper }.Min();

    /// <summary>Whether it says that Z is above 0, as marginals do even without a log Z.</summary>
    public bool IsFeasible() => Least() is { } least ? least > double.NegativeInfinity : Marginals is not null;

    /// <summary>The most that rounding can explain in its log Z, or without one in its bounds.</summary>
    public double LogZRounding() => Math.Max(OfFile(Digit()), OfArithmetic());

    /// <summary>The last digit of the figures that it states about log Z, if they came from a file.</summary>
    public double? Digit() => LogZ is null ? BoundDigit : new[] { LogZDigit, BoundDigit }.Max();

    /// <summary>The most that rounding can explain in a probability.</summary>
    public double MarginalRounding() => Math.Max(OfFile(MarginalDigit), Math.Min(FinestFileRounding, OfArithmetic()));

    /// <summary>
    /// How far a figure in a file may lie from the one that was rounded to it. One as short as 0 or 0.5 has only lost its zeros.
    /// </summary>
    public static double HalfOf(double? digit) => digit < CoarsestFileRounding ? digit.Value / 2 : 0;

    private static double OfFile(double? digit) =>
        digit is { } unit ? Math.Clamp(unit, FinestFileRounding, CoarsestFileRounding) : 0;

    /// <summary>Doubles lose about 1e-16 of log Z in each of up to a million steps.</summary>
    private double OfArithmetic() =>
        1e-8 + ((Least() ?? Upper) is { } logZ && double.IsFinite(logZ) ? 1e-10 * Math.Abs(logZ) : 0);
}
