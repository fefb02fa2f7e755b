using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Cli;

/// <summary>The full summary: for each problem and each set of parameters given to it, a row for each cell and solver.</summary>
internal static class CellTables
{
    /// <summary>Returns the lines of figures, so that their marks can be explained.</summary>
    public static string[] Print(Terminal terminal, IEnumerable<RunRecord> records)
    {
        var printed = new List<string>();
        foreach (IEnumerable<RunRecord> runs in records.GroupBy(run => (run.Run.Problem, string.Join(' ', run.Run.Cell.Keys))))
        {
            terminal.Print(printed.Count > 0 ? [""] : []);
            SolverRuns[] rows = [.. runs.GroupBy(run => run.Run.CellName()).SelectMany(InstanceGroup.BySolver)];
            printed.AddRange(PrintProblem(terminal, rows));
        }

        return [.. printed];
    }

    private static string[] PrintProblem(Terminal terminal, SolverRuns[] rows)
    {
        RunIdentity first = rows[0].Runs[0].Run;
        string[] varying = [.. first.Cell.Keys.Where(name => rows.Any(row => Setting(row, name) != first.Cell[name]))];
        string Settings(SolverRuns row, IEnumerable<string> names) =>
            string.Join(' ', names.Select(name => $"{name}={Setting(row, name)}"));

        terminal.Say($"{first.Problem} {Settings(rows[0], first.Cell.Keys.Except(varying))}", hang: 2);
        TextColumn[] figures = [.. FigureColumns([.. rows.Select(row => row.Runs)])];
        IEnumerable<TextColumn> keys = varying.Select(name => new TextColumn(name, [.. rows.Select(row => Setting(row, name))]));
        var table = new TextTable([.. keys, new("solver", [.. rows.Select(row => row.Name)]), .. figures], terminal.Width);
        if (table.IsWhole)
        {
            terminal.Print(table.Lines);
            return table.Rows;
        }

        // The settings move to a heading over each cell, which leaves their room to the figures.
        table = new TextTable([new("solver", [.. rows.Select(row => $"  {row.Name}")]), .. figures], terminal.Width);
        terminal.Print(table.LinesUnder([.. rows.Select(row => Settings(row, varying))]));
        if (table.Dropped.Length > 0)
        {
            terminal.Say($"No room for {Prose.List(table.Dropped)}. A pipe gets every column.");
        }

        return table.Rows;
    }

    private static string Setting(SolverRuns row, string name) => row.Runs[0].Run.Cell[name];

    private static IEnumerable<TextColumn> FigureColumns(RunRecord[][] rows)
    {
        foreach (Measure measure in MeasureColumns.For(rows))
        {
            yield return MeasureColumns.Typical(measure, rows.Select(runs => MeasureColumns.WithCount(measure, runs)));
        }

        string[] outcomes = [.. rows.Select(Results.DescribeOthers)];
        if (outcomes.Any(text => text.Length > 0))
        {
            yield return new TextColumn("other outcomes", outcomes) { Rank = int.MaxValue };
        }
    }
}
