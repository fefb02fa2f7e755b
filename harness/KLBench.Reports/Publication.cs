using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>All that a report shows, worked out before any file is touched.</summary>
internal sealed class Publication
{
    private const int UsualPictureCount = 12;

    /// <exception cref="InputException">The layout asks for something that the records do not have.</exception>
    public Publication(Results results, Layout layout)
    {
        Records = [.. results.Records.Select(record => record with { Tolerance = layout.SolvedWithin })];
        results = results with { Records = Records };
        Title = layout.Title ?? results.Name;
        string missing = results.Missing > 0
            ? $" {Figures.Count(results.Missing)} more have no record, and are in no table or figure."
            : "";
        string others = Results.DescribeOthers(Records) is { Length: > 0 } listed ? $", {listed}" : "";
        int warned = Records.Count(record => record.Result.Warnings.Count > 0);
        string warnings = warned > 0 ? $" There are warnings about {Figures.Count(warned, "run")}: see Provenance." : "";
        int converged = Records.Count(Results.IsPlainlyConverged);
        Alerts = [.. Conflicts.Announce(Records), .. EarlierReleases.Warnings(Records), .. Backlog.AnnounceStarved(Records)];
        Paragraphs =
        [
            .. layout.Introduction is { } introduction ? [introduction] : Array.Empty<string>(),
            $"{Figures.Count(Records.Length, "run")}: {Figures.Count(converged)} converged{others}.{missing}{warnings}",
        ];

        var tableNames = new FileNames();
        Tables = [.. (layout.Tables ?? DefaultParts.Tables(Records, layout.Labels))
            .Select(spec => spec.Make(Records, runs => TableMaker.Make(spec, runs, layout.Labels)))
            .Select(table => table with { Name = tableNames.For(table.Name) })];

        var looks = new Looks(results.Solvers, layout.Styles);
        var figureNames = new FileNames();
        IEnumerable<DrawnFigure> charts = ChartsOf(results, layout).Select(chart => DrawnFigure.Of(chart, looks));
        Charts = [.. charts.Select(figure => figure with { Name = figureNames.For(figure.Name) })];
        Pictures = [.. PicturesOf(results, layout).Select(figure => figure with { Name = figureNames.For(figure.Name) })];
        Provenance = Reports.Provenance.Of(Records, layout.Labels);
        UnknownNames = [.. layout.Labels.Chosen.Keys.Union(layout.Styles.Keys).Except(NamesIn(results))
            .Where(key => !key.Contains('@') && !Pictures.Any(picture => picture.Says(layout.Labels.OfField(key))))];
    }

    public string Title { get; }

    /// <summary>What a reader must know before trusting any figure.</summary>
    public string[] Alerts { get; }

    public string[] Paragraphs { get; }

    public RunRecord[] Records { get; }

    public Table[] Tables { get; }

    public DrawnFigure[] Charts { get; }

    public DrawnFigure[] Pictures { get; }

    public Table[] Provenance { get; }

    /// <summary>The layout's keys under [names] and [styles] that stand for nothing here, and may be misspelled.</summary>
    public string[] UnknownNames { get; }

    private static IEnumerable<string> NamesIn(Results results) =>
    [
        .. results.Solvers.SelectMany(spec => spec.Split(':', ',', '=').Append(spec)),
        .. results.Records.SelectMany(record => record.Run.Cell.Values.Append(record.Run.Problem)).Distinct(),
        .. Field.NamesIn(results.Records),
        .. Catalogue.Measures.Select(measure => measure.Name),
    ];

    private static IEnumerable<Chart> ChartsOf(Results results, Layout layout)
    {
        Chart[] Make(ChartSpec spec) =>
            spec.Make(results.Records, runs => ChartMaker.Make(spec with { Labels = layout.Labels }, runs, results.Store));

        return layout.Charts?.SelectMany(Make)
            ?? DefaultParts.Fold([.. DefaultParts.Charts(results.Records, layout).SelectMany(Make)]);
    }

    /// <summary>Only each cell's first instance has pictures. The problems take turns, so that each is shown.</summary>
    private static IEnumerable<DrawnFigure> PicturesOf(Results results, Layout layout)
    {
        IEnumerable<RunRecord> candidates = Filter.Apply(layout.PicturesOf, results.Records)
            .Where(record => record is { Run: { Seed: 0, Repeat: 0 }, Result.IsControl: true })
            .GroupBy(record => record.Run.Problem)
            .SelectMany(runs => runs.Index())
            .OrderBy(pair => pair.Index)
            .Select(pair => pair.Item);
        var chosen = candidates
            .Select(record => (record.Run, record.Result, Pictures: results.Store.FindTraced(record.Key)?.Pictures ?? []))
            .Where(run => run.Pictures.Count > 0)
            .Take(layout.PictureCount ?? UsualPictureCount);
        bool isFolded = layout is { Charts: null, AsksForPictures: false };
        return from run in chosen.OrderBy(run => run.Run.Problem, StringComparer.Ordinal)
               from picture in run.Pictures
               let flaw = run.Result.Plan is { Valid: false } ? " The plan is not valid." : ""
               let title = $"{picture.Title}: {layout.Labels.OfValue(Field.Solver, run.Run.Solver)}"
               let caption = $"{title} on {layout.Labels.OfSettings(run.Run.Instance)} ({Names.Of(run.Result.Status)}).{flaw}"
               let name = $"{run.Run.Problem}-{run.Run.Solver}-{picture.Name}"
               select DrawnFigure.Of(picture with { Title = title }, name, caption, layout) with { IsFolded = isFolded };
    }
}
