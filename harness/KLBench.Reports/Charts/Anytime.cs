using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>The error in log Z against time, as a median over all the instances whose truth is known.</summary>
internal static class Anytime
{
    private const int StepsInDecade = 4;

    // Shorter times are the clock's noise.
    private const double ShortestSeconds = 1e-4;

    public static Chart Make(ChartSpec spec, RunRecord[] records)
    {
        RunRecord[] scored = [.. records.Where(record => record.Errors.TrueLogZ is not null)];
        Field[] series = Field.Separate([.. spec.Series.Select(name => Field.Named(name, records))], scored, hasTimes: true);
        double longest = scored.Select(record => record.Result.Usage.WallSeconds).Append(ShortestSeconds).Max();
        int steps = (int)Math.Ceiling(StepsInDecade * Math.Log10(longest / ShortestSeconds));
        double[] times =
            [.. Enumerable.Range(0, steps + 1).Select(step => ShortestSeconds * Math.Pow(10, (double)step / StepsInDecade))];
        Curve CurveOf(RunRecord[] runs) =>
            Curve.Of(series, runs, spec.Labels, times.Select(time => PointAt(time, runs)).OfType<ChartPoint>());

        // The reference's line of zeros says nothing.
        Measure error = Catalogue.Named("absLogZError");
        IEnumerable<RunRecord[]> groups = Field.Group(series, scored).Where(runs => !runs.All(error.IsOwnReference));
        int instances = scored.DistinctBy(record => record.Run.Instance).Count();
        return new Chart(
            spec.Name,
            $"Median error over the {Figures.Count(instances, "instance")} with a reference, with 95% intervals as bands. "
                + "A curve starts once most of its runs have an estimate, and its marks are hollow while some have none.",
            ChartAxis.Of("wallSeconds", spec.Labels, spec.XScale),
            ChartAxis.Of(error.Name, spec.Labels, spec.YScale),
            [.. groups.Select(CurveOf).Where(curve => curve.Points.Length > 0)])
        {
            Form = ChartForm.Course,
        };
    }

    /// <summary>Null unless most runs have an estimate by then, and none has lost its trace.</summary>
    private static ChartPoint? PointAt(double seconds, RunRecord[] runs)
    {
        Measure measure = LogZErrors.After(seconds);
        if (runs.Any(run => measure.Read(run) is null)
            || Estimate.Of(measure, runs) is not { Value: < double.PositiveInfinity } error)
        {
            return null;
        }

        return new ChartPoint(seconds, error, runs.Count(run => measure.Read(run) is double.PositiveInfinity));
    }
}
