using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>Makes the figures that a spec asks for.</summary>
internal static class ChartMaker
{
    /// <summary>One figure, or one for each kind of machine where times are set against each other.</summary>
    /// <exception cref="InputException">The spec is wrong, or there is nothing to show.</exception>
    public static Chart[] Make(ChartSpec spec, RunRecord[] records, RecordStore store)
    {
        IEnumerable<Chart> charts = spec.Kind switch
        {
            ChartKind.Sweep => [Sweep.Make(spec, records)],
            ChartKind.Trace => [Traces.Residuals(spec, records, store)],
            ChartKind.Anytime => [Anytime.Make(spec, records)],
            ChartKind.ErrorTime => [Traces.Errors(spec, records, store)],
            _ => Field.Group([Field.Machine], records).Select(runs => OnOneMachine(spec, runs, Field.Machine.VariesIn(records))),
        };
        Chart[] shown = [.. charts.Where(chart => !chart.IsEmpty)
            .Select(chart => chart with { Caption = $"{spec.Caption} {chart.Caption}".Trim() })];
        return shown.Length > 0 || spec.IsOptional
            ? shown
            : throw new InputException($"No run has what the figure '{spec.Name}' needs.");
    }

    public static string Label(Field[] series, RunRecord record, string fallback) =>
        series.Length == 0 ? fallback : string.Join(", ", series.Select(field => field.Describe(record)));

    private static Chart OnOneMachine(ChartSpec spec, RunRecord[] runs, bool hasOthers)
    {
        Chart chart = Profiles.Make(spec, runs);
        return hasOthers ? chart with { Caption = $"{chart.Caption} On {Field.Machine.Read(runs[0])} alone." } : chart;
    }
}
