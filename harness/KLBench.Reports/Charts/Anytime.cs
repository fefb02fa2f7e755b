using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>The error in log Z against time, as a median over all the instances whose truth is known.</summary>
internal static class Anytime
{
    private const int StepsInDecade = 4;

    // Smaller errors are rounding, shorter times are the clock's noise, and a log axis has no zero.
    private const double SmallestError = 1e-12;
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
            new(ChartMaker.Label(series, runs[0], "runs"), [.. times.Select(time => PointAt(time, runs)).OfType<ChartPoint>()]);

        // The reference's line of zeros says nothing.
        Measure error = Catalogue.Named("absLogZError");
        IEnumerable<RunRecord[]> groups = Field.Group(series, scored).Where(runs => !runs.All(error.IsOwnReference));
        int instances = scored.DistinctBy(record => record.Run.Instance).Count();
        return new Chart(
            spec.Name,
            $"Median error over {Figures.Count(instances)} instances, with 95% intervals. "
                + "A curve starts once most of its runs have an estimate, and its marks are hollow while some have none. "
                + "Errors below 1e-12 are drawn there.",
            new ChartAxis("wall time (s)", spec.XScale == Scale.Auto ? Scale.Log : spec.XScale),
            new ChartAxis(error.Title, spec.YScale == Scale.Auto ? Scale.Log : spec.YScale),
            [.. groups.Select(CurveOf).Where(curve => curve.Points.Length > 0)]);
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

        static double Visible(double value) => Math.Max(SmallestError, value);
        Estimate shown = error with { Value = Visible(error.Value), Low = Visible(error.Low), High = Visible(error.High) };
        return new ChartPoint(seconds, shown, runs.Count(run => measure.Read(run) is double.PositiveInfinity));
    }
}
