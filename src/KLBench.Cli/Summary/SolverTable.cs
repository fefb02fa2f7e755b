using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Cli;

/// <summary>The short summary: for each group of instances, a row for each solver and a verdict.</summary>
internal static class SolverTable
{
    // Groups that begin past this many rows get their verdict alone, and those past the second number only a count.
    private const int MostRows = 24;
    private const int MostGroups = 12;

    private const int ShortestTitle = 12;

    /// <summary>Returns the lines of figures, so that their marks can be explained.</summary>
    public static string[] Print(Terminal terminal, InstanceGroup[] groups)
    {
        InstanceGroup[] tabled = [.. groups.Take(MostGroups)
            .TakeWhile((_, index) => groups.Take(index).Sum(group => group.Solvers.Length) < MostRows)];
        var table = new TextTable(Columns(tabled), terminal.Width);
        terminal.Print(table.Header);
        int row = 0;
        foreach ((int index, InstanceGroup group) in groups.Take(MostGroups).Index())
        {
            terminal.Print(Heading(group, terminal.Width));
            int count = index < tabled.Length ? group.Solvers.Length : 0;
            terminal.Print(table.Rows[row..(row + count)]);
            row += count;
            if (Verdict.On(group) is { } verdict)
            {
                terminal.Say($"  => {verdict}", hang: 3);
            }
        }

        if (groups.Length > tabled.Length)
        {
            terminal.Say($"The rows of {Figures.Count(groups.Length - tabled.Length, "more group")} are left to --full.");
        }

        return table.Rows;
    }

    private static IEnumerable<TextColumn> Columns(InstanceGroup[] groups)
    {
        SolverRuns[] solvers = [.. groups.SelectMany(group => group.Solvers)];
        RunRecord[][] rows = [.. solvers.Select(solver => solver.Runs)];

        // Costs of instances with other sizes or settings have no common scale, and each solver counts its own iterations.
        bool poolsCells = rows.Any(runs => runs.DistinctBy(run => run.Run.CellName()).Skip(1).Any());
        return MeasureColumns.For(rows)
            .Where(measure => measure.Digits == Digits.Significant || (measure.Digits == Digits.Decimals && !poolsCells))
            .SelectMany(measure => MeasureColumns.WithWorst(measure, rows))
            .Prepend(new TextColumn("solver", [.. solvers.Select(solver => $"  {solver.Name}")]));
    }

    private static string Heading(InstanceGroup group, int width)
    {
        string scored = group.ScoredCount switch
        {
            0 => ", with no log Z to score against",
            int count when count < group.InstanceCount => $", with errors known on only {Figures.Count(count)}",
            _ => "",
        };
        string counts = $": {Figures.Count(group.InstanceCount, "instance")}{scored}";
        int room = Math.Max(ShortestTitle, width - counts.Length);
        return Cells.Shorten(Cells.OneLine(group.Title), room) + counts;
    }
}
