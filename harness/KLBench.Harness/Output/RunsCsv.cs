using System.Globalization;
using nietras.SeparatedValues;

namespace KLBench.Harness;

/// <summary>Writes runs.csv: one row per run, and a column for each parameter of any problem in it.</summary>
internal static class RunsCsv
{
    private static readonly Column[] Leading =
    [
        new("problem", run => run.Spec.Instance.Problem),
        new("instance", run => run.Spec.Instance.Label),
        new("seed", run => run.Spec.Instance.Seed),
        new("solver", run => run.Spec.Solver),
    ];

    private static readonly Column[] Trailing =
    [
        new("status", run => Names.Of(run.Result.Status)),
        new("exact", run => run.Result.Exact),
        new("logZ", run => run.Result.LogZ),
        new("cost", run => run.Result.Cost),
        new("logZStandardError", run => run.Result.LogZStandardError),
        new("logZError", run => run.Errors.LogZ),
        new("maxMarginalError", run => run.Errors.MaxMarginal),
        new("meanHellingerError", run => run.Errors.MeanHellinger),
        new("reference", run => run.Errors.Reference),
        new("iterations", run => run.Result.Iterations),
        new("cpuSeconds", run => run.Result.Usage.CpuSeconds),
        new("wallSeconds", run => run.Result.Usage.WallSeconds),
        new("peakMemoryBytes", run => run.Result.Usage.PeakMemoryBytes),
        new("planValid", run => run.Result.Plan?.Valid),
        new("planCost", run => run.Result.Plan?.Cost),
        new("planConverged", run => run.Result.Plan?.Converged),
        new("planCpuSeconds", run => run.Result.PlanCpuSeconds),
        new("planStates", run => run.Result.Plan is { } plan ? string.Join(' ', plan.States.Select(state => string.Join(',', state))) : null),
        new("policyCost", run => run.Result.PolicyCost?.Mean),
        new("policyCostStandardError", run => run.Result.PolicyCost?.StandardError),
        new("failedRollouts", run => run.Result.PolicyCost?.FailedRollouts),
        new("regret", run => run.Regret),
        new("message", run => run.Result.Message?.ReplaceLineEndings(" ")),
    ];

    public static void Write(TextWriter text, IReadOnlyList<ScoredRun> runs)
    {
        IEnumerable<string> parameters = runs.SelectMany(run => run.Result.Parameters.Keys).Distinct();
        Column[] columns = [.. Leading, .. parameters.Select(ParameterColumn), .. Trailing];
        using SepWriter writer = Sep.New(',').Writer(options => options with { Escape = true }).To(text, leaveOpen: true);
        foreach (ScoredRun run in runs)
        {
            using SepWriter.Row row = writer.NewRow();
            foreach (Column column in columns)
            {
                row[column.Name].Set(Format(column.Read(run)));
            }
        }
    }

    private static Column ParameterColumn(string name)
    {
        bool isTaken = Leading.Concat(Trailing).Any(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return new Column(isTaken ? $"parameter-{name}" : name, run => run.Result.Parameters.GetValueOrDefault(name));
    }

    private static string Format(object? value) => value switch
    {
        bool truth => truth ? "true" : "false",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    private sealed record Column(string Name, Func<ScoredRun, object?> Read);
}
