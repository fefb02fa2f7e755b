namespace KLBench.Harness;

/// <summary>A run whose status or answer differs between two sets of results, or that only one of them has.</summary>
internal sealed record Change(string Instance, string Solver, string What, string Before, string After);

/// <summary>One solver's CPU time in the second set over that in the first, on the runs that both answered.</summary>
internal sealed record TimeRatio(string Solver, int Runs, double GeometricMean, double Lowest, double Highest);

/// <summary>Two sets of results, matched by instance and solver.</summary>
internal sealed class Comparison
{
    private const string Absent = "no run";

    // Below this, a time is mostly the clock's own noise.
    private const double ShortestSeconds = 1e-4;

    private readonly double tolerance;

    /// <param name="before">The first set.</param>
    /// <param name="after">The second.</param>
    /// <param name="tolerance">The largest difference that is no change: relative, or absolute for sizes below 1.</param>
    /// <param name="marginalGap">The largest difference between two runs' marginals, if both have them.</param>
    public Comparison(
        IEnumerable<RunRecord> before,
        IEnumerable<RunRecord> after,
        double tolerance,
        Func<RunRecord, RunRecord, double?> marginalGap)
    {
        this.tolerance = tolerance;
        Dictionary<(string, string, int), RunRecord> first = ByRun(before);
        Dictionary<(string, string, int), RunRecord> second = ByRun(after);
        var pairs = new List<(RunRecord Before, RunRecord After)>();
        foreach ((string Instance, string Solver, int) run in first.Keys.Union(second.Keys))
        {
            (RunRecord? old, RunRecord? next) = (first.GetValueOrDefault(run), second.GetValueOrDefault(run));
            if (old is null || next is null || old.Result.Status != next.Result.Status)
            {
                Changes.Add(new Change(run.Instance, run.Solver, "status", StatusOf(old), StatusOf(next)));
            }
            else if (old.Result.HasSolved && next.Result.HasSolved)
            {
                pairs.Add((old, next));
                Changes.AddRange(CompareAnswers(old, next, marginalGap).Take(1));
            }
        }

        RunCount = first.Keys.Union(second.Keys).Count();
        Ratios =
            [.. pairs.GroupBy(pair => pair.Before.Run.Solver).Select(group => Summarize(group.Key, [.. group.Select(Ratio)]))];
        HasOtherMachine = pairs.Any(pair => pair.Before.Machine.Kind() != pair.After.Machine.Kind());
    }

    public int RunCount { get; }

    public List<Change> Changes { get; } = [];

    public IReadOnlyList<TimeRatio> Ratios { get; }

    /// <summary>Whether some ratio compares two kinds of machine.</summary>
    public bool HasOtherMachine { get; }

    /// <summary>Runs of one solver on one instance are matched in their order.</summary>
    private static Dictionary<(string, string, int), RunRecord> ByRun(IEnumerable<RunRecord> records) => records
        .GroupBy(record => (record.Run.Instance, record.Run.Solver))
        .SelectMany(group =>
            group.Select((record, place) => KeyValuePair.Create((group.Key.Instance, group.Key.Solver, place), record)))
        .ToDictionary();

    private static string StatusOf(RunRecord? record) => record is null ? Absent : Names.Of(record.Result.Status);

    private static string Show(double? value) => value is { } number ? Figures.Long(number) : "none";

    private static double Ratio((RunRecord Before, RunRecord After) pair) =>
        Math.Max(ShortestSeconds, pair.After.Result.Usage.CpuSeconds) / Math.Max(
            ShortestSeconds, pair.Before.Result.Usage.CpuSeconds);

    private static TimeRatio Summarize(string solver, double[] ratios) =>
        new(solver, ratios.Length, Math.Exp(ratios.Average(Math.Log)), ratios.Min(), ratios.Max());

    private IEnumerable<Change> CompareAnswers(RunRecord old, RunRecord next, Func<RunRecord, RunRecord, double?> marginalGap)
    {
        foreach (Measure measure in Catalogue.In(Outputs.Compare))
        {
            (double? first, double? second) = (measure.Value(old), measure.Value(next));

            // Results from before a measure was added lack it, which is no change.
            bool isGained = first.HasValue != second.HasValue && !Catalogue.Later.Contains(measure);
            if (isGained || Math.Abs(first - second ?? 0) > tolerance * Math.Max(1, Math.Abs(first ?? 0)))
            {
                yield return new Change(old.Run.Instance, old.Run.Solver, measure.Header, Show(first), Show(second));
            }
        }

        if (marginalGap(old, next) is { } gap && gap > tolerance)
        {
            yield return new Change(old.Run.Instance, old.Run.Solver, "marginals", "", $"differ by {Figures.Short(gap)}");
        }
    }
}
