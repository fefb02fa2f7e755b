namespace KLBench.Cli;

/// <summary>A table set to a width. A row is always one line: names are shortened and columns dropped until it fits.</summary>
internal sealed class TextTable
{
    private const int Gap = 2;
    private const int MostHeaderLines = 3;

    // A name is cut to the first length before any column is dropped, and to the second when none is left to drop.
    private const int AmpleName = 22;
    private const int ShortestName = 8;

    private readonly int width;

    public TextTable(IEnumerable<TextColumn> columns, int width)
    {
        this.width = width;
        TextColumn[] all = [.. columns.Select(column => column with { Values = [.. column.Values.Select(Cells.OneLine)] })];
        (TextColumn Column, int Natural)[] measured = [.. all.Select(column => (column, NaturalWidth(column)))];
        var admitted = all.Where(column => column.Rank == 0).ToHashSet();
        IEnumerable<(TextColumn Column, int Natural)> kept = measured.Where(entry => admitted.Contains(entry.Column));
        int[] Widths(int longestName) =>
            [.. kept.Select(entry => entry.Column.IsFigure ? entry.Natural : Math.Min(entry.Natural, longestName))];
        bool Fits(int longestName) => Widths(longestName).Sum() + (Gap * (admitted.Count - 1)) <= width;

        foreach (TextColumn column in all.Where(column => column.Rank > 0).OrderBy(column => column.Rank))
        {
            admitted.Add(column);
            if (!Fits(AmpleName))
            {
                admitted.Remove(column);
            }
        }

        int longest = Math.Min(width, kept.Max(entry => entry.Natural));
        while (longest > ShortestName && !Fits(longest))
        {
            longest--;
        }

        (string[] Header, string[] Values)[] set = [.. kept.Zip(Widths(longest), (entry, cells) => Set(entry.Column, cells))];
        string Join(IEnumerable<string> cells) => Cells.Shorten(string.Join(new string(' ', Gap), cells).TrimEnd(), width);

        Header = [.. Enumerable.Range(0, MostHeaderLines)
            .Select(line => Join(set.Select(column => column.Header[line])))
            .SkipWhile(line => line.Length == 0)];
        Rows = [.. Enumerable.Range(0, all[0].Values.Count).Select(row => Join(set.Select(column => column.Values[row])))];
        Dropped = [.. all.Except(admitted).Select(column => column.Header)];
        IsWhole = Dropped.Length == 0 && Fits(int.MaxValue);
    }

    public string[] Header { get; }

    public string[] Rows { get; }

    /// <summary>The headers of the columns that found no room.</summary>
    public string[] Dropped { get; }

    /// <summary>Whether nothing was dropped or shortened.</summary>
    public bool IsWhole { get; }

    public IEnumerable<string> Lines => Header.Concat(Rows);

    /// <summary>The lines, with each row's heading above it unless the row before has the same.</summary>
    public IEnumerable<string> LinesUnder(IReadOnlyList<string> headings)
    {
        bool IsNew(int row) => headings[row].Length > 0 && (row == 0 || headings[row] != headings[row - 1]);
        return Header.Concat(Rows.SelectMany((line, row) => (IsNew(row) ? Prose.Wrap(headings[row], width) : []).Append(line)));
    }

    /// <summary>The least width that holds every value, and the header in whole words.</summary>
    private static int NaturalWidth(TextColumn column)
    {
        int width = column.Values.Concat(column.Header.Split(' ')).Max(Cells.Width);
        while (Prose.Wrap(column.Header, width).Count() > MostHeaderLines)
        {
            width++;
        }

        return width;
    }

    private static (string[] Header, string[] Values) Set(TextColumn column, int width)
    {
        string[] header = width < NaturalWidth(column) && Cells.Width(column.Header) > width
            ? [Cells.Shorten(column.Header, width)]
            : [.. Prose.Wrap(column.Header, width)];
        Dictionary<string, string> shortened = Cells.ShortenApart(column.Values, width);
        string Pad(string text) => Cells.Pad(text, width, column.IsFigure);
        return (
            [.. Enumerable.Repeat("", MostHeaderLines - header.Length).Concat(header).Select(Pad)],
            [.. column.Values.Select(value => Pad(shortened[value]))]);
    }
}
