using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>What a chart shows of one group of runs.</summary>
/// <param name="Name">Its series in the CSV.</param>
/// <param name="Label">Its entry in the legend.</param>
/// <param name="Points">In order of x.</param>
internal sealed record Curve(string Name, string Label, ChartPoint[] Points)
{
    /// <summary>Null if it pools several.</summary>
    public string? Solver { get; init; }

    /// <summary>What sets it apart from its solver's other curves.</summary>
    public string Case { get; init; } = "";

    /// <summary>For a cloud of points: its middle.</summary>
    public ChartPoint? Median { get; init; }

    /// <param name="series">The fields in which its runs agree.</param>
    /// <param name="runs">The group.</param>
    /// <param name="labels">The reader's names.</param>
    /// <param name="points">In order of x.</param>
    /// <param name="fallback">Its name if there are no fields.</param>
    public static Curve Of(
        Field[] series, RunRecord[] runs, Labels labels, IEnumerable<ChartPoint> points, string fallback = "runs")
    {
        string Join(Func<Field, string> describe) => series.Length == 0 ? fallback : string.Join(", ", series.Select(describe));

        return new Curve(Join(field => field.Describe(runs[0])), Join(field => labels.Describe(field, runs[0])), [.. points])
        {
            Solver = Field.Solver.VariesIn(runs) ? null : runs[0].Run.Solver,
            Case = Join(field => field == Field.Solver ? "" : field.Read(runs[0])),
        };
    }
}
