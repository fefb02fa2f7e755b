namespace KLBench.Harness;

/// <summary>One problem's runs, with a row for each cell and solver, as text ready to print.</summary>
/// <param name="Title">The problem, and the settings that all its cells share.</param>
/// <param name="Headers">The settings that vary, then the solver and the measures.</param>
/// <param name="Rows">The rows.</param>
internal sealed record Summary(string Title, string[] Headers, string[][] Rows)
{
    public const string Legend =
        "Medians over each cell's instances, as in a report. cost is -log Z as the solver estimates it.\n"
        + "[k]: only k of the runs have this figure. ref.: the answer that the others are scored against.";

    /// <summary>A summary for each problem and each set of parameters given to it.</summary>
    public static IEnumerable<Summary> Of(IEnumerable<RunRecord> runs) => runs
        .GroupBy(run => (run.Run.Problem, string.Join(' ', run.Run.Cell.Keys)))
        .Select(group => OfProblem(group.Key.Problem, [.. group]));

    private static Summary OfProblem(string problem, RunRecord[] runs)
    {
        RunRecord[][] groups =
            [.. runs.GroupBy(run => (run.Run.CellName(), run.Run.Solver, run.Run.Limits, run.Run.Steering))
                .Select(group => group.ToArray())];
        string[] names = [.. groups.SelectMany(group => group[0].Run.Cell.Keys).Distinct()];
        string[] varying = [.. names.Where(name => groups.DistinctBy(group => Setting(group, name)).Count() > 1)];
        IEnumerable<string> shared = names.Except(varying).Select(name => $"{name}={Setting(groups[0], name)}");
        // The statuses say all that the share of converged runs would.
        Measure[] measures = [.. Catalogue.Usual(runs)
            .Where(measure => measure.Name != "converged")
            .Select(measure => measure.ScaledFor(groups))];
        string[] Row(RunRecord[] group) =>
        [
            .. varying.Select(name => Setting(group, name)),
            group[0].Run.Solver,
            DescribeStatuses(group),
            .. measures.Select(measure => Describe(measure, group)),
        ];
        string[] headers =
            [.. varying, "solver", "status", .. measures.Select(measure => measure.IsResource ? measure.Title : measure.Header)];
        return new Summary(string.Join(' ', shared.Prepend(problem)), headers, [.. groups.Select(Row)]);
    }

    /// <summary>What the user gave, or else the value that the whole cell came to have.</summary>
    private static string Setting(RunRecord[] cell, string name)
    {
        string?[] resolved = [.. cell.Select(run => run.Result.Parameters.GetValueOrDefault(name)).Distinct()];
        return cell[0].Run.Cell.GetValueOrDefault(name) ?? (resolved is [{ } only] ? only : "default");
    }

    private static string DescribeStatuses(RunRecord[] runs)
    {
        IEnumerable<KeyValuePair<string, int>> counts = runs.OrderBy(run => run.Result.Status).CountBy(run => run.Outcome);
        return string.Join(", ", counts.Select(count => $"{Figures.Count(count.Value)} {count.Key}"));
    }

    private static string Describe(Measure measure, RunRecord[] runs)
    {
        int counted = runs.Count(run => measure.Read(run) is not null);
        bool isPartial = counted > 0 && counted < runs.Length && !measure.IsShare;
        return measure.Describe(runs) + (isPartial ? $" [{Figures.Count(counted)}]" : "");
    }
}
