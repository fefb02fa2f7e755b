using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>What accuracy costs: each solver's error in log Z against its CPU time, wherever the answer is known.</summary>
internal static class Accuracy
{
    private static readonly Measure Error = Catalogue.Named("absLogZError");
    private static readonly Measure Time = Catalogue.Named("cpuSeconds");

    // A stopped run is drawn at what it spent, although it ranks last for the median.
    private static readonly Measure Spent = new("spent", "", run => run.Result.Usage.CpuSeconds);

    public static Chart Make(ChartSpec spec, RunRecord[] records)
    {
        RunRecord[] scored = [.. records.Where(record => Error.Read(record) is not null && !record.IsHopeless)];

        // Two solvers' runs on an instance are no repeats, whatever the series are.
        IEnumerable<Field> asked = spec.Series.Select(name => Field.Named(name, records)).Append(Field.Solver);
        Field[] series = Field.Separate([.. asked], scored, hasTimes: true);
        RunRecord[][] groups = Field.Group(series, scored);
        Curve[] curves =
            [.. groups.Select(runs => Curve.Of(series, runs, spec.Labels, Points(runs)) with { Median = MedianOf(runs) })];
        return new Chart(
            spec.Name,
            Describe(curves, groups, spec.Labels),
            ChartAxis.Of(Time.Name, spec.Labels, spec.XScale),
            ChartAxis.Of(Error.Name, spec.Labels, spec.YScale),
            curves)
        {
            Form = ChartForm.Cloud,
        };
    }

    private static IEnumerable<ChartPoint> Points(RunRecord[] runs)
    {
        Dictionary<string, double> errors = Error.ByInstance(runs);
        Dictionary<string, double> times = Spent.ByInstance(runs);
        return runs.GroupBy(run => run.Run.Instance)
            .Select(own => ChartPoint.At(times[own.Key], errors[own.Key], own.Count(), own.Count(run => !run.HasConverged)))
            .OrderBy(point => point.X);
    }

    /// <summary>The medians that a table of these runs shows; null if failures decide either.</summary>
    private static ChartPoint? MedianOf(RunRecord[] runs) =>
        (Estimate.Of(Time, runs), Estimate.Of(Error, runs)) is ({ } time, { } error) && double.IsFinite(time.Value + error.Value)
            ? new ChartPoint(time.Value, error, runs.Count(run => !run.HasConverged))
            : null;

    private static string Describe(Curve[] curves, RunRecord[][] groups, Labels labels)
    {
        static string Sentence(string start, IEnumerable<string> items) =>
            string.Join("; ", items) is { Length: > 0 } list ? $" {start} {list}." : "";

        HashSet<string>[] ran = [.. groups.Select(runs => runs.Select(run => run.Run.Instance).ToHashSet())];
        int instances = ran.SelectMany(own => own).Distinct().Count();
        bool hasHollow =
            curves.SelectMany(curve => curve.Points).Any(point => point.Failures > 0 && double.IsFinite(point.Y.Value));
        IEnumerable<string> unanswered =
            from curve in curves
            let count = curve.Points.Count(point => !double.IsFinite(point.Y.Value))
            where count > 0
            select $"{curve.Label} on {Figures.Count(count, "instance")}";
        IEnumerable<string> partial =
            from pair in curves.Zip(ran)
            where pair.Second.Count < instances
            select $"{pair.First.Label} on {Figures.Count(pair.Second.Count)}";
        string NameOf(string source) =>
            source == Claim.Published ? "the published answer" : labels.OfValue(Field.Solver, source);
        IEnumerable<string> references = groups.SelectMany(runs => runs)
            .DistinctBy(run => run.Run.Instance)
            .CountBy(run => run.Errors.Reference ?? "")
            .OrderByDescending(source => source.Value)
            .Select(source => $"{NameOf(source.Key)} on {Figures.Count(source.Value, "instance")}");
        IEnumerable<string> undecided = curves.Where(curve => curve.Median is null).Select(curve => curve.Label);
        bool isUncertain = groups.SelectMany(runs => runs).Any(run => run.Errors.ReferenceCaveat is not null);
        return $"Error against time, on the {Figures.Count(instances, "instance")} with a known, finite log Z. "
            + "A small mark is one instance, and a large one the median."
            + (hasHollow ? " Small hollow marks did not converge." : "")
            + Sentence("The reference, which lies at 0, is", references)
            + (isUncertain ? " Some references are not certain." : "")
            + Sentence("Scored on some only:", partial)
            + Sentence("Not drawn, for want of a finite error:", unanswered)
            + Sentence("Too many runs failed or were stopped for a median of", undecided);
    }
}
