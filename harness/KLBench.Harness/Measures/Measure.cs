using System.Globalization;

namespace KLBench.Harness;

internal enum Better
{
    /// <summary>Less is better, and a failure ranks last.</summary>
    Lower,

    Higher,

    /// <summary>A failure ranks last, but solvers count in units of their own, so none is the best.</summary>
    Incomparable,

    /// <summary>An answer, which has no better end and so no place for a failure.</summary>
    Neither,
}

internal enum Aggregate
{
    /// <summary>Over instances, after a median over each instance's repeats.</summary>
    Median,

    /// <summary>The share of runs whose value is 1.</summary>
    Share,
}

internal enum Digits
{
    /// <summary>Three significant digits.</summary>
    Significant,

    /// <summary>Three decimals, where the digits that matter lie far behind the leading ones.</summary>
    Decimals,

    /// <summary>A count, whose median may end in a half.</summary>
    Whole,
}

/// <summary>A number that a run has, and how to read, rank, sum up and show it.</summary>
/// <param name="Name">For scripts.</param>
/// <param name="Header">For people.</param>
/// <param name="Value">As it was recorded; null if the run has none.</param>
internal sealed record Measure(string Name, string Header, Func<ScoredRun, double?> Value) : RunColumn(Name, Header)
{
    public const string Seconds = "s";
    public const string Bytes = "bytes";
    public const string Nats = "nats";

    /// <summary>An answer or an error that is smaller than this is what rounding left of 0.</summary>
    public const double Noise = 1e-9;

    private const double Failed = double.PositiveInfinity;

    // Beyond these a plain decimal has more zeros than a reader can count.
    private const double SmallestPlain = 1e-5;
    private const double LargestPlain = 1e9;

    public string Unit { get; init; } = "";

    public Digits Digits { get; init; }

    public Aggregate Aggregate { get; init; }

    public Better Better { get; init; }

    public RunTask Task { get; init; } = RunTask.Estimating;

    /// <summary>Whether a run that lacks it has failed at it. An error does not apply where no truth is known.</summary>
    public Func<ScoredRun, bool> Applies { get; init; } = _ => true;

    /// <summary>For an error: the label of the answer that a run is scored against.</summary>
    public Func<ScoredRun, string?> Reference { get; init; } = _ => null;

    /// <summary>Turns a value into the unit.</summary>
    public double Factor { get; private init; } = 1;

    /// <summary>Time and memory depend on the machine, and buy nothing unless the solver delivers.</summary>
    public bool IsResource => Unit is Seconds or "ms" or Bytes or "MB";

    /// <summary>Whether it changes with the machine, although it is no resource.</summary>
    public bool DependsOnSpeed { get; init; }

    /// <summary>Whether runs from unlike machines must be kept apart.</summary>
    public bool DependsOnMachine => IsResource || DependsOnSpeed;

    public bool IsShare => Aggregate == Aggregate.Share;

    public string Title => Unit.Length == 0 ? Header : $"{Header} ({Unit})";

    /// <summary>Whether its column has powers of ten. Null for a measure that was not scaled for a column.</summary>
    private bool? HasPowers { get; init; }

    public static double Median(IReadOnlyList<double> sorted) => (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2;

    public override object? CellOf(ScoredRun run) => Value(run) is not { } value ? null : IsShare ? value > 0 : value;

    /// <summary>
    /// The value as tables count it. A failure is infinite where less is better, so that it ranks last and is never dropped.
    /// Null means that the measure does not apply.
    /// </summary>
    public double? Read(ScoredRun run)
    {
        if (!Task.IsAsked(run))
        {
            return null;
        }

        double? value = Task.Counts(run) ? Value(run) : null;
        return Better switch
        {
            Better.Neither => double.IsFinite(value ?? 0) ? value : null,
            Better.Higher => value ?? 0,
            _ => value ?? (Applies(run) ? Failed : null),
        };
    }

    /// <summary>Each instance's median over its repeats.</summary>
    public Dictionary<string, double> ByInstance(IEnumerable<RunRecord> records) => records
        .Select(record => (record.Run.Instance, Value: Read(record)))
        .Where(entry => entry.Value is not null)
        .GroupBy(entry => entry.Instance, entry => entry.Value ?? 0)
        .ToDictionary(repeats => repeats.Key, repeats => Median([.. repeats.Order()]));

    /// <summary>What the aggregate is taken over. Repeats are not further instances, unless there is only one.</summary>
    public double[] Sample(IReadOnlyList<RunRecord> records) =>
        !IsShare && ByInstance(records) is { Count: > 1 } medians
            ? [.. medians.Values]
            : [.. records.Select(Read).OfType<double>()];

    /// <summary>Whether the run's error is against its own answer, and so says nothing.</summary>
    public bool IsOwnReference(ScoredRun run) => Reference(run) == run.Solver && Read(run) == 0;

    /// <summary>A sample's aggregate as text, the same in the terminal and in every table.</summary>
    public string Describe(IReadOnlyList<RunRecord> records)
    {
        double[] sample = [.. Sample(records).Order()];
        if (sample.Length == 0)
        {
            return "–";
        }

        if (IsShare)
        {
            return FormattableString.Invariant($"{sample.Count(value => value > 0)}/{sample.Length}");
        }

        bool isReference = 2 * records.Count(IsOwnReference) > records.Count(record => Read(record) is not null);
        return isReference && Median(sample) == 0 ? "ref." : Format(Median(sample));
    }

    /// <summary>The value, or 0 if it is rounding noise. A time or a standard error means what it says, however small.</summary>
    public double WithoutNoise(double value) =>
        Math.Abs(value) < Noise && !IsResource && !Name.EndsWith("StandardError", StringComparison.Ordinal) ? 0 : value;

    /// <summary>Rounds to the digits that mean something, and keeps trailing zeros so that columns line up.</summary>
    public string Format(double value)
    {
        if (double.IsInfinity(value))
        {
            return "failed";
        }

        double size = SizeOf(value);
        string format = size switch
        {
            0 => "0",
            _ when HasPowers ?? NeedsPower(size, SmallestPlain) => "0.00e0",
            _ when Digits == Digits.Whole => "0.#",
            _ when Digits == Digits.Decimals => "F3",
            _ => FormattableString.Invariant($"F{DecimalsOf(size)}"),
        };
        string digits = size.ToString(format, CultureInfo.InvariantCulture);
        return value < 0 && digits.Any(digit => digit is >= '1' and <= '9') ? $"-{digits}" : digits;
    }

    /// <summary>The same measure in the one unit and the one notation that suit a column of these groups.</summary>
    public Measure ScaledFor(IEnumerable<IReadOnlyList<RunRecord>> groups)
    {
        double[][] samples = [.. groups.Select(Sample).Where(sample => sample.Length > 0)];
        double[] medians = [.. samples.Select(sample => Median([.. sample.Order()])).Where(double.IsFinite)];
        double longestInMilliseconds = medians.Any(median => median < 0.01) ? 10 : 1;
        Measure scaled = Unit switch
        {
            Bytes => this with { Unit = "MB", Factor = 1.0 / (1 << 20) },
            Seconds when medians.All(median => median < longestInMilliseconds) => this with { Unit = "ms", Factor = 1000 },
            _ => this,
        };

        // Any value may come to be shown as the end of an interval, where a few more zeros do no harm.
        IEnumerable<double> ends = samples.SelectMany(sample => sample).Where(double.IsFinite);
        bool hasPowers = medians.Any(median => NeedsPower(scaled.SizeOf(median), SmallestPlain))
            || ends.Any(end => NeedsPower(scaled.SizeOf(end), Noise));
        return scaled with { HasPowers = hasPowers };
    }

    /// <summary>Three significant digits, or two behind three zeros. A size such as 9.996 rounds up to the next power.</summary>
    private static int DecimalsOf(double size)
    {
        int exponent = (int)Math.Floor(Math.Log10(size * 1.0005));
        return exponent >= -3 ? Math.Max(0, 2 - exponent) : 1 - (int)Math.Floor(Math.Log10(size * 1.005));
    }

    private double SizeOf(double value) => Math.Abs(WithoutNoise(value) * Factor);

    private bool NeedsPower(double size, double smallest) =>
        size >= LargestPlain || (Digits == Digits.Significant && size > 0 && size < smallest);
}
