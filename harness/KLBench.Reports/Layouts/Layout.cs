using KLBench.Formats;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>What a report holds.</summary>
internal sealed record Layout
{
    public string? Title { get; init; }

    /// <summary>A paragraph of plain text under the title.</summary>
    public string? Introduction { get; init; }

    /// <summary>The error in nats within which an instance counts as solved.</summary>
    public double SolvedWithin { get; init; } = Solving.UsualTolerance;

    public Labels Labels { get; init; } = Labels.Default;

    /// <summary>By a solver's spec or name.</summary>
    public IReadOnlyDictionary<string, Style> Styles { get; init; } = new Dictionary<string, Style>();

    /// <summary>For every figure and picture that has no format of its own.</summary>
    public FigureFormat Format { get; init; } = new();

    /// <summary>Null for those that suit the records, as for <see cref="Charts"/>.</summary>
    public IReadOnlyList<TableSpec>? Tables { get; init; }

    public IReadOnlyList<ChartSpec>? Charts { get; init; }

    /// <summary>The most runs whose solutions are drawn; null for the usual number.</summary>
    public int? PictureCount { get; init; }

    /// <summary>Filters that choose those runs.</summary>
    public IReadOnlyList<string> PicturesOf { get; init; } = [];

    public bool AsksForPictures => PictureCount is not null || PicturesOf.Count > 0;
}

/// <summary>A table or a figure that is asked for.</summary>
internal abstract record PartSpec(string Name)
{
    public string? Caption { get; init; }

    public IReadOnlyList<string> Where { get; init; } = [];

    /// <summary>Narrows the runs further, for the parts that are made unasked.</summary>
    public Func<RunRecord, bool> Scope { get; init; } = _ => true;

    /// <summary>Where the user asked for it, if in a file.</summary>
    public Place? Place { get; init; }

    /// <summary>Whether it is shown only to a reader who asks for more.</summary>
    public bool IsFolded { get; init; }

    /// <summary>Whether it is left out, and no error, if there is nothing to show.</summary>
    public bool IsOptional { get; init; }

    public T Make<T>(IReadOnlyList<RunRecord> records, Func<RunRecord[], T> make)
    {
        T Step() => make([.. Filter.Apply(Where, records).Where(Scope)]);
        return Place is { } place ? place.Blame(Step) : Step();
    }
}

internal sealed record TableSpec(string Name, IReadOnlyList<string> Rows) : PartSpec(Name)
{
    /// <summary>A field that no run has by itself, which goes before the rows' own.</summary>
    public Field? Grouping { get; init; }

    /// <summary>Null for the usual measures that have any values.</summary>
    public IReadOnlyList<string>? Columns { get; init; }
}

internal enum ChartKind
{
    Sweep,
    Trace,
    ErrorTime,
    Solved,
    Profile,
    Anytime,
    Accuracy,
}

internal enum Scale
{
    Auto,
    Linear,
    Log,
}

internal enum Statistic
{
    Median,
    Mean,
}

internal sealed record ChartSpec(string Name, ChartKind Kind) : PartSpec(Name)
{
    /// <summary>A field, for a sweep.</summary>
    public string X { get; init; } = "";

    /// <summary>A measure, for a sweep.</summary>
    public string Y { get; init; } = "";

    public IReadOnlyList<string> Series { get; init; } = ["solver"];

    public Statistic Statistic { get; init; }

    /// <summary>The order of the derivative that is drawn in place of the measure: 0, 1 or 2.</summary>
    public int Derivative { get; init; }

    /// <summary>Whether the derivative is with respect to 1/x.</summary>
    public bool IsInverse { get; init; }

    public Scale XScale { get; init; }

    public Scale YScale { get; init; }

    /// <summary>Null for the usual words, as for <see cref="YLabel"/>.</summary>
    public string? XLabel { get; init; }

    public string? YLabel { get; init; }

    public FigureFormat Format { get; init; } = new();

    public Labels Labels { get; init; } = Labels.Default;
}
