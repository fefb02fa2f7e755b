using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>Sets a vector or a matrix with its labels, and cuts a long one to its largest entries.</summary>
internal sealed class FigureText(Figure figure, int width)
{
    public const int MostRows = 12;

    private const int MostColumns = 8;
    private const int MostEntries = 4;

    // Less than this prints as 0.0000.
    private const double Negligible = 5e-5;

    /// <summary>Whether <see cref="Lines"/> left anything out.</summary>
    public bool IsCut { get; private set; }

    /// <param name="keepsFirstRows">Whether the rows of a long matrix are its first, or those with the largest entries.</param>
    public List<string> Lines(bool keepsFirstRows)
    {
        IEnumerable<int> all = Enumerable.Range(0, figure.Rows.Count).Where(row => figure.Rows[row].Length > 0);
        double Largest(int row) => Math.Round(figure.Rows[row].Max(Math.Abs), 4);
        int[] rows = [.. (keepsFirstRows ? all : all.OrderByDescending(Largest)).Take(MostRows).Order()];
        if (rows.Length == 0)
        {
            return [];
        }

        int nameWidth = Math.Min(width / 3, rows.Max(row => Cells.Width(RowName(row))));
        List<string> lines = [.. AsTable(rows) ?? rows.SelectMany(row => AsList(row, nameWidth))];
        if (all.Count() - rows.Length is > 0 and int hidden)
        {
            lines.Add($"and {Figures.Count(hidden, "more row")}{(keepsFirstRows ? "" : ", with no larger entry")}");
            IsCut = true;
        }

        return lines;
    }

    private string RowName(int row) =>
        figure.RowNames?.ElementAtOrDefault(row) ?? (figure.IsMatrix ? FormattableString.Invariant($"row {row}") : "");

    private string ColumnName(int row, int column) =>
        figure.ColumnNames?.ElementAtOrDefault(figure.ColumnNames.Count == 1 ? 0 : row)?.ElementAtOrDefault(column)
        ?? FormattableString.Invariant($"entry {column}");

    /// <summary>Null unless the rows are short and name their columns alike.</summary>
    private IEnumerable<string>? AsTable(int[] rows)
    {
        int longest = rows.MaxBy(row => figure.Rows[row].Length);
        int count = figure.Rows[longest].Length;
        bool IsNamedAlike(int row) => figure.Rows[row].Index()
            .All(entry => ColumnName(row, entry.Index) == ColumnName(longest, entry.Index));
        if (count > MostColumns || !rows.All(IsNamedAlike))
        {
            return null;
        }

        IEnumerable<TextColumn> columns = Enumerable.Range(0, count).Select(column => TextColumn.Figure(
            Prose.Tied(ColumnName(longest, column)),
            rows.Select(row => column < figure.Rows[row].Length ? Figures.Fixed(figure.Rows[row][column]) : "")));
        string[] names = [.. rows.Select(RowName)];
        var table = new TextTable(names.Any(name => name.Length > 0) ? columns.Prepend(new("", names)) : columns, width);
        return table.IsWhole ? table.Lines : null;
    }

    private IEnumerable<string> AsList(int row, int nameWidth)
    {
        double[] values = figure.Rows[row];
        IEnumerable<int> all = Enumerable.Range(0, values.Length);
        IEnumerable<int> largest = all.OrderByDescending(column => Math.Round(Math.Abs(values[column]), 10))
            .Where(column => Math.Abs(values[column]) >= Negligible);
        int[] shown = [.. values.Length <= MostEntries ? all : largest.Take(MostEntries)];
        IEnumerable<string> entries = shown.Select(column =>
            Prose.Tied($"{Cells.Shorten(ColumnName(row, column), width / 2)}: {Figures.Fixed(values[column])}"));
        if (values.Length > shown.Length)
        {
            double next = values.Where((_, column) => !shown.Contains(column)).Max(Math.Abs);
            string size = next < Negligible ? "at 0.0000" : $"up to {Figures.Fixed(next)}";
            string count = Figures.Count(values.Length - shown.Length);
            entries = entries.Append(Prose.Tied(shown.Length > 0 ? $"{count} more {size}" : $"all {count} {size}"));
            IsCut = true;
        }

        string name = RowName(row).Length > 0 ? $"{Cells.Pad(RowName(row), nameWidth)}  " : "";
        return Prose.Wrap(name + string.Join(", ", entries), width, hang: 2);
    }
}
