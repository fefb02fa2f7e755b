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

    private const double Failed = double.PositiveInfinity;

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

    /// <summary>Rounds to the digits that mean something, and keeps trailing zeros so that columns line up.</summary>
    public string Format(double value)
    {
        double size = Math.Abs(value * Factor);
        string format = size switch
        {
            0 => "0",
            _ when Digits == Digits.Whole => "0.#",
            < 1e-3 or >= 1e7 => "0.0e0",
            _ when Digits == Digits.Decimals => "F3",
            _ => FormattableString.Invariant($"F{Math.Max(0, 2 - (int)Math.Floor(Math.Log10(size * 1.0005)))}"),
        };
        return double.IsInfinity(value) ? "failed" : (value * Factor).ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>The same measure in the one unit that suits a column of these groups.</summary>
    public Measure ScaledFor(IEnumerable<IReadOnlyList<RunRecord>> groups)
    {
        IEnumerable<double> medians = groups.Select(Sample).Where(sample => sample.Length > 0)
            .Select(sample => Median([.. sample.Order()]));
        return Unit switch
        {
            Bytes => this with { Unit = "MB", Factor = 1.0 / (1 << 20) },
            Seconds when medians.Where(double.IsFinite).All(median => median < 1) => this with { Unit = "ms", Factor = 1000 },
            _ => this,
        };
    }
}
