using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>The share of instances that each solver solved, against its CPU time or that time over the best.</summary>
internal static class Profiles
{
    // Below this, a time is mostly the clock's own noise.
    private const double ShortestSeconds = 1e-4;

    private static readonly Measure SolvingTime = new("time", "", record =>
        record.IsSolved ? SecondsOf(record) : double.PositiveInfinity);

    /// <summary>All the runs must come from one kind of machine. Only the instances that every solver ran are counted.</summary>
    public static Chart Make(ChartSpec spec, RunRecord[] records)
    {
        Field[] series = [.. spec.Series.Select(name => Field.Named(name, records))];
        series = Field.Group([.. series, Field.Named("instance", records)], records)
            .Any(runs => Field.Conditions.Any(field => field.VariesIn(runs)))
            ? Field.Separate(series, records, hasTimes: false)
            : series;
        RunRecord[][] solvers = Field.Group(series, records);
        Dictionary<string, double>[] times = [.. solvers.Select(SolvingTime.ByInstance)];
        string[] shared = [.. times[0].Keys.Where(instance => times.All(own => own.ContainsKey(instance)))];
        bool isRatio = spec.Kind == ChartKind.Profile;
        double[][] costs = [.. times.Select(own => shared
            .Select(instance => isRatio ? own[instance] / times.Min(other => other[instance]) : own[instance])
            .Where(double.IsFinite).Order().ToArray())];
        HashSet<string> instances = [.. shared];
        RunRecord[] counted = [.. records.Where(record => instances.Contains(record.Run.Instance))];

        // If every answer is far off, the curves lie at 0 over the times that the answers took.
        double[] all = costs.Any(own => own.Length > 0)
            ? [.. costs.SelectMany(own => own)]
            : [.. counted.Where(record => record.Result.HasSolved).Select(record => isRatio ? 1 : SecondsOf(record))];
        Curve Steps(RunRecord[] runs, double[] sorted)
        {
            ChartPoint At(double x, int solved) =>
                ChartPoint.At(x, (double)solved / shared.Length, shared.Length, shared.Length - sorted.Length);
            ChartPoint[] points =
                [At(all.Min(), 0), .. sorted.Select((cost, rank) => At(cost, rank + 1)), At(1.5 * all.Max(), sorted.Length)];
            return Curve.Of(series, runs, spec.Labels, points.GroupBy(point => point.X).Select(same => same.Last()));
        }

        string ratio = $"{spec.Labels.Rename(Catalogue.Named("cpuSeconds")).Header}, as a multiple of the best";
        string kind = isRatio
            ? "The share solved within a multiple of the best time (a Dolan–Moré profile)"
            : "The share solved within a given time";
        return new Chart(
            spec.Name,
            $"{kind}, on the {Figures.Count(shared.Length, "instance")} that every solver ran. {Solving.Explain(counted)}",
            isRatio
                ? ChartAxis.Logarithmic("CPU time over the least on that instance", spec.XScale) with { Label = ratio }
                : ChartAxis.Of("cpuSeconds", spec.Labels, spec.XScale),
            new ChartAxis("share solved", Scale.Linear) { IsShare = true },
            all.Length == 0 ? [] : [.. solvers.Zip(costs, Steps)])
        {
            Form = ChartForm.Steps,
        };
    }

    private static double SecondsOf(ScoredRun run) => Math.Max(ShortestSeconds, run.Result.Usage.CpuSeconds);
}
