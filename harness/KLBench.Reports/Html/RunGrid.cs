using System.Globalization;
using System.Text.Json.Nodes;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>The page's list of runs. The columns beyond the first few are shown when a run is opened.</summary>
internal static class RunGrid
{
    private const int LongestPlan = 4000;

    private static readonly (string Header, bool IsFigure, Func<RunRecord, string?> Read)[] Listed =
    [
        ("instance", false, record => record.Run.Instance),
        ("solver", false, record => record.Run.Solver),
        ("status", false, record => record.Outcome),
        ("log Z", true, record => Show(record.Result.LogZ, "g10")),
        ("log Z error", true, record => Show(record.Errors.LogZ, "g3")),
        ("iterations", true, record => Show(record.Result.Iterations, "F0")),
        ("CPU (s)", true, record => Show(record.Result.Usage.CpuSeconds, "0.0000")),
        ("memory (MB)", true, record => Show(record.Result.Usage.PeakMemoryBytes / (double)(1 << 20), "F0")),
    ];

    private static readonly (string Header, Func<RunRecord, string?> Read)[] Details =
    [
        ("conflict", record => record.Errors.Conflict),
        ("message", record => record.Result.Message),
        ("first solve", record => Names.Of(record.Result.SolveStatus)),
        ("parameters", record => string.Join(' ', record.Result.Parameters.Select(pair => $"{pair.Key}={pair.Value}"))),
        ("exact", record => record.Result.Exact ? "yes" : "no"),
        ("standard error of log Z", record => Show(record.Result.LogZStandardError, "g3")),
        ("reference", record => record.Errors.Reference),
        ("marginal error", record => Show(record.Errors.MaxMarginal, "g3")),
        ("Hellinger error", record => Show(record.Errors.MeanHellinger, "g3")),
        ("wall time (s)", record => Show(record.Result.Usage.WallSeconds, "g4")),
        ("diagnostics", record => string.Join(
            ' ', record.Result.Diagnostics.Select(pair => $"{pair.Key}={Show(pair.Value, "g6")}"))),
        ("plan cost", record => Show(record.Result.Plan?.Cost, "g10") ?? record.Result.Plan?.Failure),
        ("plan", record => record is { Run.Seed: 0, Result.PlanText.Length: < LongestPlan } ? record.Result.PlanText : null),
        ("policy cost", record => Show(record.Result.PolicyCost?.Mean, "g10")),
        ("failed rollouts", record => Show(record.Result.PolicyCost?.FailedRollouts, "F0")),
        ("regret", record => Show(record.Regret, "g3")),
        ("log", record => record.Result.Log),
        ("limits", record => string.Join(", ", Field.Conditions.Select(field => field.Describe(record)))),
        ("machine", record => record.Machine.Name),
        ("key", record => record.Key),
    ];

    public static JsonObject Of(IEnumerable<RunRecord> records)
    {
        static JsonArray Texts(IEnumerable<string?> texts) => new([.. texts.Select(text => (JsonNode)(text ?? ""))]);
        static JsonArray Row(RunRecord record) =>
            Texts(Listed.Select(column => column.Read(record)).Concat(Details.Select(column => column.Read(record))));

        return new JsonObject
        {
            ["caption"] = "Every run. Select one for its details.",
            ["notes"] = "",
            ["headers"] = Texts(Listed.Select(column => column.Header)),
            ["figures"] = new JsonArray([.. Listed.Select(column => (JsonNode)column.IsFigure)]),
            ["details"] = Texts(Details.Select(column => column.Header)),
            ["rows"] = new JsonArray([.. records.Select(Row)]),
        };
    }

    private static string? Show(double? value, string format) => value is { } number && double.IsInfinity(number)
        ? Figures.Short(number)
        : value?.ToString(format, CultureInfo.InvariantCulture);
}
