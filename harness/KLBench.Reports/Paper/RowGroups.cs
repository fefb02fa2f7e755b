namespace KLBench.Reports;

/// <summary>A table's groups: rows that follow each other and agree in the leading fields, which are all but the last.</summary>
internal sealed class RowGroups
{
    // In widths of a column of text. A longer heading loses its middle.
    private const int LongestHeading = 8;

    private readonly Column[] leading;
    private readonly bool[] starts;

    public RowGroups(Table table, TableStyle style)
    {
        leading = [.. table.Columns.Where(column => column.Role == ColumnRole.Field).SkipLast(1)];
        string[][] keys = [.. table.Rows.Select(row => row[..leading.Length].Select(cell => cell.Raw ?? cell.Text).ToArray())];
        starts = [.. keys.Select((key, row) => row == 0 || leading.Length == 0 || !key.SequenceEqual(keys[row - 1]))];
        AreApart = style.HasHeadings || starts.Contains(false);

        string[] headings = style.HasHeadings ? [.. table.Rows.Select(HeadingOf)] : [];
        Headings = LineBreaker.Shorten(headings, style.Font, LongestHeading * FigureSize.Column);
        IsShortened = !Headings.SequenceEqual(headings);
    }

    /// <summary>Whether space sets the groups apart. It would say nothing if each were a single row.</summary>
    public bool AreApart { get; }

    /// <summary>Each row's leading fields in words, if the style has headings.</summary>
    public string[] Headings { get; }

    public bool IsShortened { get; }

    public int RowCount => starts.Length;

    public bool StartsAt(int row) => starts[row];

    public bool IsLeading(SetColumn column) => leading.Contains(column.Column);

    private string HeadingOf(Cell[] row)
    {
        static string Describe(Column column, Cell cell) => (column.Name, cell.Text) switch
        {
            (_, "") => $"no {column.Header}",
            ("solver" or "problem" or "file" or "instance", _) => cell.Text,
            _ => $"{column.Header}{TexGlyphs.Tie}={TexGlyphs.Tie}{cell.Text}",
        };

        return string.Join(", ", leading.Zip(row, Describe));
    }
}
