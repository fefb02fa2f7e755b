namespace KLBench.Reports;

/// <summary>A table as plain text, ready for any format.</summary>
internal sealed record Table(string Name, string Caption, Column[] Columns, Cell[][] Rows)
{
    /// <summary>What its marks mean.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Whether it is shown only to a reader who asks for more.</summary>
    public bool IsFolded { get; init; }

    public static Table OfText(string name, string caption, string[] headers, IEnumerable<string[]> rows) => new(
        name,
        caption,
        [.. headers.Select((header, index) => new Column(header, header, index == 0 ? ColumnRole.Field : ColumnRole.Text))],
        [.. rows.Select(row => row.Select(text => new Cell(text)).ToArray())]);
}

internal enum ColumnRole
{
    /// <summary>Says which row this is. These columns come first.</summary>
    Field,

    /// <summary>The number of runs in the row.</summary>
    Runs,

    Measure,

    /// <summary>How many runs ended in each way other than converged.</summary>
    Outcomes,

    Text,
}

/// <param name="Name">For scripts.</param>
/// <param name="Header">For people, with the unit.</param>
/// <param name="Role">What it holds.</param>
internal sealed record Column(string Name, string Header, ColumnRole Role)
{
    /// <summary>Whether it holds figures.</summary>
    public bool IsMeasure => Role == ColumnRole.Measure;

    /// <summary>Where there is no room for every measure, those of the lowest rank stay.</summary>
    public int Rank { get; init; }

    /// <summary>Whether it counts failures that no other column shows, so that it always stays.</summary>
    public bool CountsFailures { get; init; }
}

/// <param name="Text">The value, for people.</param>
internal sealed record Cell(string Text)
{
    /// <summary>The value for scripts, if that is another.</summary>
    public string? Raw { get; init; }

    /// <summary>The interval with its mark.</summary>
    public string Interval { get; init; } = "";

    /// <summary>How many runs have the figure, if not all do.</summary>
    public string Count { get; init; } = "";

    /// <summary>What is shown smaller.</summary>
    public string Detail => $"{Interval} {Count}".Trim();

    public bool IsBest { get; init; }

    /// <summary>The figures in full, and in the unit of runs.csv.</summary>
    public Estimate? Estimate { get; init; }
}
