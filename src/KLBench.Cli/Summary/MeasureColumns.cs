using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>Turns the catalogue's measures into columns, with the figures that a report gives for the same runs.</summary>
internal static class MeasureColumns
{
    public const string Error = "absLogZError";
    public const string Time = "cpuSeconds";

    private const string Worst = "worst ";

    // From the left. Any other measure of the catalogue follows these.
    private static readonly string[] Order =
        ["converged", "solved", "planValid", "cost", "planCost", Error, "logZErrorAtLeast", "maxMarginalError", "regret", Time];

    // The first is the last to be dropped. Any other measure goes before these.
    private static readonly string[] Importance =
    [
        "converged", "solved", Time, Error, "logZErrorAtLeast", "planValid", Worst + Error, "peakMemoryBytes", "regret",
        Worst + Time, "maxMarginalError", "cost", "planCost",
    ];

    /// <summary>The measures that these runs have, each in the one unit that suits all the rows.</summary>
    public static Measure[] For(IReadOnlyList<RunRecord[]> rows) =>
    [
        .. Catalogue.Usual([.. rows.SelectMany(runs => runs)])
            .OrderBy(measure => PlaceIn(Order, measure.Name))
            .Select(measure => measure.ScaledFor(rows)),
    ];

    public static TextColumn Typical(Measure measure, IEnumerable<string> values) =>
        TextColumn.Figure(measure.Title, values, PlaceIn(Importance, measure.Name));

    /// <summary>A median hides the hard instances, so the error and the time are also given at their worst.</summary>
    public static IEnumerable<TextColumn> WithWorst(Measure measure, IReadOnlyList<RunRecord[]> rows)
    {
        // A failed run has no rank among answers, so their median says how many it rests on.
        bool isAnswer = measure.Better == Better.Neither;
        yield return Typical(measure, rows.Select(runs => isAnswer ? WithCount(measure, runs) : measure.Describe(runs)));
        if (measure.Name is Error or Time && rows.Any(runs => measure.Sample(runs).Length > 1))
        {
            yield return TextColumn.Figure(
                $"{Worst}{measure.Header.Split(' ')[^1]} ({measure.Unit})",
                rows.Select(runs => DescribeWorst(measure, runs)),
                PlaceIn(Importance, Worst + measure.Name));
        }
    }

    /// <summary>The figure, and the number of runs behind it if that is not all of them.</summary>
    public static string WithCount(Measure measure, RunRecord[] runs)
    {
        int counted = runs.Count(run => measure.Read(run) is not null);
        bool isPartial = counted > 0 && counted < runs.Length && !measure.IsShare;
        return measure.Describe(runs) + (isPartial ? $" [{Figures.Count(counted)}]" : "");
    }

    private static string DescribeWorst(Measure measure, RunRecord[] runs) =>
        measure.Sample(runs).DefaultIfEmpty().Max() is > 0 and double worst ? measure.Format(worst) : measure.Describe(runs);

    private static int PlaceIn(string[] names, string name) => names.Contains(name) ? Array.IndexOf(names, name) : names.Length;
}
