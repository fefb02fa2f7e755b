namespace KLBench.Harness;

/// <summary>Writes runs.csv: one row per run, with what was run, each parameter of any problem, and the catalogue.</summary>
internal static class RunsCsv
{
    private static readonly Column[] Leading =
    [
        new("problem", record => record.Run.Problem),
        new("instance", record => record.Run.Instance),
        new("seed", record => record.Run.Seed),
        new("solver", record => record.Run.Solver),
        new("repeat", record => record.Run.Repeat),
    ];

    private static readonly Column[] First = From(Catalogue.First);

    public static void Write(TextWriter text, IReadOnlyList<RunRecord> runs)
    {
        Column[] columns = ColumnsFor(runs);
        IEnumerable<IEnumerable<object?>> rows = runs.Select(record => columns.Select(column => column.Read(record)));
        Csv.Write(text, [.. columns.Select(column => column.Name)], rows);
    }

    public static Dictionary<string, object?>[] Rows(IReadOnlyList<RunRecord> runs)
    {
        Column[] columns = ColumnsFor(runs);
        return [.. runs.Select(record => columns.ToDictionary(column => column.Name, column => column.Read(record)))];
    }

    private static Column[] ColumnsFor(IReadOnlyList<RunRecord> runs)
    {
        string[] parameters = [.. runs.SelectMany(record => record.Result.Parameters.Keys).Distinct()];
        Column GiveWay(Column later) =>
            parameters.Contains(later.Name, StringComparer.OrdinalIgnoreCase) ? later with { Name = $"run-{later.Name}" } : later;
        return [.. Leading, .. parameters.Select(ParameterColumn), .. First, .. From(Catalogue.Later).Select(GiveWay)];
    }

    private static Column[] From(IEnumerable<RunColumn> catalogue) => [.. catalogue
        .Where(column => column.Outputs.HasFlag(Outputs.Csv))
        .Select(column => new Column(column.Name, record => OnOneLine(column.CellOf(record))))];

    private static object? OnOneLine(object? cell) => cell is string text ? text.ReplaceLineEndings(" ") : cell;

    private static Column ParameterColumn(string name)
    {
        bool isTaken = Leading.Concat(First).Any(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return new Column(isTaken ? $"parameter-{name}" : name, record => record.Result.Parameters.GetValueOrDefault(name));
    }

    private sealed record Column(string Name, Func<RunRecord, object?> Read);
}
