using System.Globalization;
using System.Text.Json.Nodes;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>The page's list of runs. The columns beyond the first few are shown when a run is opened.</summary>
internal static class RunGrid
{
    private const int LongestPlan = 4000;

    private static readonly (string Header, bool IsFigure, Func<RunRecord, string?> Read)[] Naming =
    [
        ("instance", false, record => record.Run.Instance),
        ("solver", false, record => record.Run.Solver),
        ("status", false, record => record.Outcome),
    ];

    // What explains a run comes first. The plan's states are left to runs.csv, since they would be most of the page.
    private static readonly (string Header, Func<RunRecord, string?> Read)[] Details =
    [
        ("parameters", record => string.Join(' ', record.Result.Parameters.Select(pair => $"{pair.Key}={pair.Value}"))),
        .. Catalogue.First.Concat(Catalogue.Later)
            .Where(column => (column.Outputs & (Outputs.Csv | Outputs.RunList)) == Outputs.Csv)
            .Where(column => column.Name is not ("status" or "planStates"))
            .OrderByDescending(column => column.Name is "message" or "conflict" or "warnings")
            .Select(column => ((column as Measure)?.Title ?? column.Header, Reader(column))),
        ("diagnostics", record => string.Join(' ', record.Result.Diagnostics.Select(pair => $"{pair.Key}={Show(pair.Value)}"))),
        ("plan", record => record is { Run.Seed: 0, Result.PlanText.Length: < LongestPlan } ? record.Result.PlanText : null),
        ("why the plan is not valid", record => record.Result.Plan?.Failure),
        ("log", record => record.Result.Log),
        ("limits", record => string.Join(", ", Field.Conditions.Select(field => field.Describe(record)))),
    ];

    public static JsonObject Of(IReadOnlyList<RunRecord> records)
    {
        RunRecord[][] singly = [.. records.Chunk(1)];
        IEnumerable<Measure> measures = Catalogue.In(Outputs.RunList).Select(measure => measure.ScaledFor(singly));
        (string Header, bool IsFigure, Func<RunRecord, string?> Read)[] listed =
            [.. Naming, .. measures.Select(measure => (measure.Title, true, Reader(measure)))];
        static JsonArray Texts(IEnumerable<string?> texts) => new([.. texts.Select(text => (JsonNode)(text ?? ""))]);
        JsonArray Row(RunRecord record) =>
            Texts(listed.Select(column => column.Read(record)).Concat(Details.Select(column => column.Read(record))));

        return new JsonObject
        {
            ["caption"] = "Every run. Select one for its details.",
            ["notes"] = "",
            ["headers"] = Texts(listed.Select(column => column.Header)),
            ["figures"] = new JsonArray([.. listed.Select(column => (JsonNode)column.IsFigure)]),
            ["details"] = Texts(Details.Select(column => column.Header)),
            ["rows"] = new JsonArray([.. records.Select(Row)]),
        };
    }

    private static Func<RunRecord, string?> Reader(RunColumn column) => record => column.CellOf(record) switch
    {
        bool flag => flag ? "yes" : "no",
        double number when column is Measure { Digits: not Digits.Decimals } measure && double.IsFinite(number) =>
            measure.Format(number),
        double number => Show(number),
        var other => Convert.ToString(other, CultureInfo.InvariantCulture),
    };

    private static string Show(double value) =>
        double.IsInfinity(value) ? Figures.Short(value) : value.ToString("g10", CultureInfo.InvariantCulture);
}
