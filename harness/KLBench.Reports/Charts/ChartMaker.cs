using System.Globalization;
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
            ChartKind.Accuracy => [Accuracy.Make(spec, records)],
            ChartKind.ErrorTime => [Traces.Errors(spec, records, store)],
            _ => Field.Group([Field.Machine], records).Select(runs => OnOneMachine(spec, runs, Field.Machine.VariesIn(records))),
        };
        Chart[] shown = [.. charts.Where(chart => !chart.IsEmpty).Select(chart => Finish(chart, spec))];
        return shown.Length > 0 || spec.IsOptional
            ? shown
            : throw new InputException($"No run has what the figure '{spec.Name}' needs. {Lack(spec, records)}");
    }

    private static string Lack(ChartSpec spec, RunRecord[] records) => spec.Kind switch
    {
        _ when !records.Any(record => record.Result.HasSolved) => $"Every run failed: {Results.DescribeOthers(records)}.",
        ChartKind.Solved or ChartKind.Profile => "None answered on an instance that every solver ran.",
        ChartKind.Trace => "None has a trace of residuals with more than one iteration.",
        ChartKind.Sweep => $"None has a value of {spec.Y}, or failures decide every point.",
        _ => "An error takes an approximation, and an exact solver or a reference to score it against.",
    };

    /// <summary>Adds what the layout says, and a word on the values that are not drawn as they are.</summary>
    private static Chart Finish(Chart chart, ChartSpec spec)
    {
        ChartPoint[] points = [.. chart.Curves.SelectMany(curve => curve.Points)];
        bool hasNoise = points.SelectMany(point => new[] { point.Y.Value, point.Y.Low })
            .Any(value => value != 0 && chart.Y.Shown(value) == 0);
        int negative = points.Count(point =>
            (chart.Y.Scale == Scale.Log && chart.Y.Shown(point.Y.Value) < 0) || (chart.X.Scale == Scale.Log && point.X < 0));
        if (negative > 0 && negative == points.Count(point => double.IsFinite(point.Y.Value) && point.Y.Value != 0))
        {
            throw new InputException($"The values of the figure '{spec.Name}' are below 0, so its scale cannot be log.");
        }

        string threshold = chart.Y.Noise.ToString("0e0", CultureInfo.InvariantCulture);
        string noise = hasNoise ? $" Values within {threshold} of 0 are rounding, and are drawn at 0." : "";
        string lost =
            negative > 0 ? $" Left out, since a log axis has no place below 0: {Figures.Count(negative, "point")}." : "";
        return chart with
        {
            Caption = $"{spec.Caption} {chart.Caption}{noise}{lost}".Trim(),
            X = chart.X with { Label = spec.XLabel ?? chart.X.Label },
            Y = chart.Y with { Label = spec.YLabel ?? chart.Y.Label },
            Format = spec.Format,
            IsFolded = spec.IsFolded,
        };
    }

    private static Chart OnOneMachine(ChartSpec spec, RunRecord[] runs, bool hasOthers)
    {
        Chart chart = Profiles.Make(spec, runs);
        return hasOthers ? chart with { Caption = $"{chart.Caption} On {Field.Machine.Read(runs[0])} alone." } : chart;
    }
}
