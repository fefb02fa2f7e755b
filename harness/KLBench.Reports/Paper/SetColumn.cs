namespace KLBench.Reports;

/// <summary>A table's column, broken into lines and measured.</summary>
/// <param name="Column">What it shows.</param>
/// <param name="Alignment">In a tabular: l or r.</param>
/// <param name="Header">Its lines.</param>
/// <param name="Cells">Each row's lines.</param>
internal sealed record SetColumn(Column Column, char Alignment, Line[] Header, Line[][] Cells)
{
    /// <summary>Between a figure and the interval beside it, in points.</summary>
    public const double AsideGap = 2.5;

    /// <summary>What stands beside each row's first line, in a column of the tabular of its own; null if nothing does.</summary>
    public Line[]? Asides { get; init; }

    /// <summary>Whether its figures are aligned on the decimal point, and so have no straight edge for the header.</summary>
    public bool IsPadded { get; init; }

    /// <summary>Whether a name in it has lost its middle.</summary>
    public bool IsShortened { get; init; }

    public bool HasTallCells { get; } = Cells.Any(lines => lines.Length > 1);

    public double BodyWidth => Cells.SelectMany(lines => lines).Select(line => line.Width).DefaultIfEmpty().Max()
        + (Asides is null ? 0 : AsideGap + Asides.Max(line => line.Width));

    /// <summary>With the header, in points.</summary>
    public double Width { get; init; }

    /// <summary>The columns of the tabular that it takes.</summary>
    public int Span => Asides is null ? 1 : 2;
}
