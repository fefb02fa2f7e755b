using KLBench.Numerics;

namespace KLBench.Harness;

/// <summary>One problem's runs, with a row for each cell and solver, as text ready to print.</summary>
/// <param name="Title">The problem, and the settings that all its cells share.</param>
/// <param name="Headers">The settings that vary, then the solver and the measures.</param>
/// <param name="Rows">The rows.</param>
internal sealed record Summary(string Title, string[] Headers, string[][] Rows)
{
    public const string Legend = "Medians over each cell's instances, except that errors are the largest. cost is -log Z as the "
        + "solver estimates it.\nA figure followed by [k] comes from only k of the runs; the others have none. "
        + "ref. marks the answer that the others are scored against.";

    private static readonly (string Header, Func<RunRecord[], string> Describe)[] Measures =
    [
        ("status", DescribeStatuses),
        ("iterations", runs => Describe(runs, run => run.Result.Iterations, Median, Figures.Count)),
        ("CPU", runs => Describe(runs, run => run.Result.Usage.CpuSeconds, Median, Figures.Duration)),
        ("memory", runs => Describe(runs, run => run.Result.Usage.PeakMemoryBytes, Median, ByteSize.Format)),
        ("cost", runs => Describe(runs, run => run.Result.Cost, Median, Figures.Fixed)),
        ("log Z error", runs => runs.All(run => run.Errors.Reference == run.Run.Solver && run.Errors.LogZ == 0)
            ? "ref."
            : Describe(runs, run => run.Errors.LogZ, errors => errors.MaxBy(Math.Abs), Figures.Short)),
        ("marginal error", runs => runs.All(run => run.Errors.MarginalReference == run.Run.Solver && run.Errors.MaxMarginal == 0)
            ? "ref."
            : Describe(runs, run => run.Errors.MaxMarginal, errors => errors.Max(), Figures.Short)),
        ("valid plans", DescribePlans),
        ("plan cost", runs => Describe(runs, run => run.Result.Plan?.Cost, Median, Figures.Fixed)),
        ("policy cost", runs => Describe(runs, run => run.Result.PolicyCost?.Mean, Median, Figures.Fixed)),
        ("regret", runs => Describe(runs, run => run.Regret, Median, Figures.Short)),
    ];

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
        var measures = Measures.Where(measure => groups.Any(group => measure.Describe(group) != "-")).ToArray();
        string[] Row(RunRecord[] group) =>
        [
            .. varying.Select(name => Setting(group, name)),
            group[0].Run.Solver,
            .. measures.Select(measure => measure.Describe(group)),
        ];
        string[] headers = [.. varying, "solver", .. measures.Select(measure => measure.Header)];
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

    private static string DescribePlans(RunRecord[] runs)
    {
        RunRecord[] due = [.. runs.Where(run => run.Run.Steering.Plan && !run.IsHopeless)];
        int valid = due.Count(run => run.Result.Plan is { Valid: true });
        return due.Length == 0 ? "-" : $"{Figures.Count(valid)}/{Figures.Count(due.Length)}";
    }

    private static string Describe(
        RunRecord[] runs, Func<RunRecord, double?> read, Func<double[], double> combine, Func<double, string> format)
    {
        double[] values = [.. runs.Select(read).OfType<double>().Order()];
        string count = values.Length < runs.Length ? $" [{Figures.Count(values.Length)}]" : "";
        return values.Length == 0 ? "-" : format(combine(values)) + count;
    }

    private static double Median(double[] sorted) => (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
}
