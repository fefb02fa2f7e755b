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
        [.. headers.Select(header => new Column(header, header))],
        [.. rows.Select(row => row.Select(text => new Cell(text)).ToArray())]);
}

/// <param name="Name">For scripts.</param>
/// <param name="Header">For people, with the unit.</param>
/// <param name="IsMeasure">Whether it holds figures.</param>
internal sealed record Column(string Name, string Header, bool IsMeasure = false);

/// <param name="Text">The value.</param>
internal sealed record Cell(string Text)
{
    /// <summary>The interval and any marks, shown smaller.</summary>
    public string Detail { get; init; } = "";

    public bool IsBest { get; init; }

    /// <summary>The figures in full, and in the unit of runs.csv.</summary>
    public Estimate? Estimate { get; init; }
}
