using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>Reads a table's rows: from a CSV file, an array of arrays, or nested tables keyed by state.</summary>
internal sealed class TableReader
{
    public List<string> Warnings { get; } = [];

    public static string PathOf(TomlValue value) =>
        Path.Combine(Path.GetDirectoryName(value.Place.Path) ?? "", value.Text("a file"));

    /// <param name="value">The table.</param>
    /// <param name="titles">The components whose states it has.</param>
    public IEnumerable<Row> Costs(TomlValue value, string[] titles) => value is TomlScalar
        ? new CsvRows(new CsvFile(PathOf(value), titles.Length + 1), new TableShape(titles), Warnings).Read()
        : Written(value, titles.Length);

    /// <param name="value">A list of moves, or a square matrix.</param>
    /// <param name="isMatrix">Whether the user says that it is a matrix.</param>
    /// <param name="declared">The states that the chain file lists, if it does.</param>
    public IEnumerable<Row> Moves(TomlValue value, bool isMatrix, string[]? declared)
    {
        var shape = new TableShape(Titles: null);
        CsvFile? file = value is TomlScalar ? new CsvFile(PathOf(value), shape.StateCount + 1) : null;
        IEnumerable<Line> lines = file?.Lines() ?? ArrayLines(value);
        var matrix = TransitionMatrix.Find(lines, file?.AllowsComma ?? false);
        if (isMatrix)
        {
            return matrix?.Moves(declared, Warnings) ?? throw (lines.FirstOrDefault()?.Place ?? value.Place)
                .Error("this is not a square matrix of numbers. It needs a row and a column for each state.");
        }

        bool isNamed = matrix is { IsUnmistakable: false } && lines.Take(2).Any(line => Columns.AreNamedIn(line.Cells, shape));
        if (matrix is not null && !isNamed && (matrix.IsStochastic || matrix.IsUnmistakable))
        {
            if (!matrix.CouldBeMoves(declared))
            {
                return matrix.Moves(declared, Warnings);
            }

            Warnings.Add($"{matrix.Place}: this is read as rows of from, to and probability, but could be a matrix. "
                + "If it is one, write the key matrix in place of transitions.");
        }

        return file is null ? Written(value, shape.StateCount) : new CsvRows(file, shape, Warnings).Read();
    }

    /// <summary>A number that may have been rounded keeps its last zeros, as it does in a CSV file.</summary>
    private static string CellOf(TomlValue cell) =>
        cell is TomlScalar { Digits: { } digits } && RowSum.RoundingOf(digits) > 0 ? digits : cell.Text("a cell");

    private static IEnumerable<Line> ArrayLines(TomlValue value) =>
        value is TomlArray array && array.Values.All(row => row is TomlArray { Values: [_, ..] })
            ? array.Values.Select(row => new Line([.. row.Items.Select(CellOf)], row.Place))
            : [];

    private static IEnumerable<Row> Written(TomlValue value, int stateCount)
    {
        IEnumerable<Row> Nested(TomlValue inner, string[] states) => inner is TomlTable table && states.Length < stateCount
            ? table.Entries.SelectMany(entry => Nested(entry.Value, [.. states, entry.Key]))
            : [Row.Parse([.. states, .. inner.Items.Select(CellOf)], stateCount, inner.Place, allowsComma: false)];

        return value is TomlArray array ? array.Values.SelectMany(row => Nested(row, [])) : Nested(value, []);
    }
}
