using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>How each solver got on with one instance: of the first few, the one with the most to show.</summary>
internal static class Traces
{
    // A solver may be asked for a residual far below what counts as an error.
    private const double RoundingOfResiduals = 1e-15;
    private const double ShortestSeconds = 1e-6;

    public static Chart Residuals(ChartSpec spec, RunRecord[] records, RecordStore store)
    {
        static IEnumerable<ChartPoint> Points(RunRecord record, IReadOnlyList<TimedPoint> trace) =>
            from point in trace
            where point.Residual is not null && trace.Count > 1
            select ChartPoint.At(point.Iteration, point.Residual ?? 0);

        (string instance, Curve[] curves) = FirstInstance(spec, records, store, Points);
        return new Chart(
            spec.Name,
            $"Convergence on {spec.Labels.OfSettings(instance)}. Each solver has its own kind of iteration and of residual.",
            new ChartAxis("iteration", spec.XScale) { IsTried = true },
            ChartAxis.Logarithmic("residual", spec.YScale) with { Noise = RoundingOfResiduals },
            curves)
        {
            Form = ChartForm.Course,
        };
    }

    public static Chart Errors(ChartSpec spec, RunRecord[] records, RecordStore store)
    {
        static IEnumerable<ChartPoint> Points(RunRecord record, IReadOnlyList<TimedPoint> trace) =>
            from point in trace.Select(point => (point.Seconds, point.LogZ))
                .Append((Seconds: record.Result.Usage.WallSeconds, record.Result.LogZ))
            let error = record.Errors.OfEstimate(point.LogZ)
            where error is not null
            select ChartPoint.At(Math.Max(ShortestSeconds, point.Seconds), Math.Abs(error ?? 0));

        RunRecord[] scored = [.. records.Where(run => run.Errors.TrueLogZ > double.NegativeInfinity && !run.Result.Exact)];
        (string instance, Curve[] curves) = FirstInstance(spec, scored, store, Points);
        return new Chart(
            spec.Name,
            $"The error of each approximation as it ran, on {spec.Labels.OfSettings(instance)}.",
            ChartAxis.Of("wallSeconds", spec.Labels, spec.XScale),
            ChartAxis.Of("absLogZError", spec.Labels, spec.YScale),
            curves)
        {
            Form = ChartForm.Course,
        };
    }

    private static (string Instance, Curve[] Curves) FirstInstance(
        ChartSpec spec, RunRecord[] records, RecordStore store,
        Func<RunRecord, IReadOnlyList<TimedPoint>, IEnumerable<ChartPoint>> read)
    {
        const int MostTried = 40;
        Field[] asked = [.. spec.Series.Select(name => Field.Named(name, records))];
        (string Instance, Curve[] Curves) CurvesOf(IGrouping<string, RunRecord> instance)
        {
            Field[] series = Field.Separate(asked, [.. instance], hasTimes: true);
            IEnumerable<Curve> curves = Field.Group(series, instance)
                .Select(runs => Curve.Of(
                    series, runs[..1], spec.Labels, read(runs[0], store.FindTraced(runs[0].Key)?.Trace ?? []), "run"));
            return (instance.Key, [.. curves.Where(curve => curve.Points.Length > 0)]);
        }

        // A packed folder has traces for the first seed only.
        int seed = records.Select(record => record.Run.Seed).DefaultIfEmpty().Min();
        return records.Where(record => record.Run.Seed == seed).GroupBy(record => record.Run.Instance).Take(MostTried)
            .Select(CurvesOf)
            .DefaultIfEmpty((Instance: "", Curves: []))
            .MaxBy(found => found.Curves.Sum(curve => Math.Log(1 + curve.Points.Length)));
    }
}
