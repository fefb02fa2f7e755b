using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>A table in one style: its columns in panels that fit a width, and a foot that says what it leaves out.</summary>
internal sealed class SetTable
{
    private const double PanelSpace = 8;
    private const double FootSpace = 3;
    private const double WidestGap = 12;
    private const double NarrowestFoot = 180;

    // Notes on measures with very long names lose their middle beyond this, in points.
    private const double LongestNote = 1200;

    private readonly RowGroups groups;
    private readonly Panel[] panels;
    private readonly string[] foot;
    private readonly double gap;
    private readonly double footWidth;

    /// <param name="table">What is set.</param>
    /// <param name="setter">Sets its columns.</param>
    /// <param name="style">How.</param>
    /// <param name="omitted">The indices of the measures that are left out.</param>
    public SetTable(Table table, ColumnSetter setter, TableStyle style, IReadOnlyCollection<int> omitted)
    {
        Table = table;
        Style = style;
        groups = setter.GroupsFor(style);
        int[] shown = [.. Enumerable.Range(0, table.Columns.Length).Except(omitted)];
        SetColumn[] Set(params ColumnRole[] roles) =>
            [.. shown.Where(index => roles.Contains(table.Columns[index].Role)).Select(index => setter.Set(index, style))];

        // Every panel names its rows and counts their failures, since it may come to stand on a page of its own.
        SetColumn[] fields = [.. Set(ColumnRole.Field).Where(column => !style.HasHeadings || !groups.IsLeading(column))];
        SetColumn[] outcomes = Set(ColumnRole.Outcomes);
        SetColumn[] figures = Set(ColumnRole.Measure, ColumnRole.Text);
        string? runs = style.IsTight && figures.Length > 0 ? SharedRuns(table) : null;
        SetColumn[] dealt = runs is null ? [.. Set(ColumnRole.Runs), .. figures] : figures;
        SetColumn[] Framed(SetColumn[] columns) => [.. fields, .. columns, .. outcomes];

        SetColumn[][] deals = Partition.Even(dealt, columns => Panel.WidthOf(Framed(columns), style.Gap), setter.Width);
        SetColumn[][] framed = [.. deals.DefaultIfEmpty([]).Select(Framed)];
        double spare = framed.Min(columns => (setter.Width - Panel.WidthOf(columns, 0)) / Math.Max(1, columns.Length - 1));
        gap = Math.Clamp(Math.Floor(spare), style.Gap, WidestGap);
        panels = [.. framed.Select(columns => new Panel(style, columns, groups, gap))];
        footWidth = Math.Max(panels.Max(panel => panel.Width), NarrowestFoot);
        BreaksNames = fields.Any(column => column.HasTallCells);
        HidesIntervals = style.Intervals == IntervalPlace.Nowhere
            && table.Rows.Any(row => shown.Any(index => row[index].Interval.Length > 0));
        bool isShortened = groups.IsShortened || Framed(dealt).Any(column => column.IsShortened);
        foot = [.. Foot(runs, style.IsTight ? setter.Initials : new Dictionary<string, string>(), omitted, isShortened)];
    }

    public Table Table { get; }

    public TableStyle Style { get; }

    public bool HidesIntervals { get; }

    public bool BreaksNames { get; }

    public int PanelCount => panels.Length;

    /// <summary>At most, in points.</summary>
    public double Width => FootLines.Select(line => line.Width).Concat(panels.Select(panel => panel.Width)).Max();

    /// <summary>All of it.</summary>
    public Block[] Whole => [.. panels.Select(panel => new Block(panel, 0, Table.Rows.Length))];

    private Line[] FootLines => field ??= Lines(foot);

    /// <summary>Parts that are no higher than this. Panels stay whole if they can, and else groups do.</summary>
    public Block[][] Split(double height, bool isEven = true)
    {
        IEnumerable<Block> Pieces(Block block, Func<int, bool> startsAt)
        {
            if (HeightOf([block]) <= height)
            {
                return [block];
            }

            int[] starts = [.. Enumerable.Range(block.First, block.End - block.First).Where(startsAt), block.End];
            return starts.Zip(starts[1..], (first, end) => block with { First = first, End = end });
        }

        IEnumerable<Block> grouped = Whole.SelectMany(panel => Pieces(panel, groups.StartsAt));
        Block[] pieces = [.. grouped.SelectMany(group => Pieces(group, _ => true))];
        double SizeOf(Block[] run) => HeightOf(Merge(run));

        Block[][] parts = isEven ? Partition.Even(pieces, SizeOf, height) : Partition.Greedy(pieces, SizeOf, height);
        return [.. parts.Select(Merge)];
    }

    /// <summary>At most, in points.</summary>
    public double HeightOf(Block[] part)
    {
        double below = FootLines.Length == 0 ? 0 : FootSpace + Panel.HeightOf(FootLines.Chunk(1), TexFont.Footnote);
        return part.Sum(block => block.Panel.HeightOf(block.First, block.End)) + (PanelSpace * (part.Length - 1)) + below;
    }

    /// <summary>A part as one box, which needs booktabs alone and changes no setting around it.</summary>
    public IEnumerable<string> Code(Block[] part, string? remark = null)
    {
        static string Break(double space) => $@"\\ \addlinespace[{Latex.Points(space)}]";

        Line[] below = remark is null ? FootLines : [.. FootLines, .. Lines([remark])];
        List<string> lines = [];
        foreach (Block block in part)
        {
            lines.AddRange(lines.Count > 0 ? [Break(PanelSpace)] : []);
            lines.AddRange(block.Panel.Tabular(block.First, block.End));
        }

        if (below.Length > 0)
        {
            lines.AddRange(Break(FootSpace), @"\footnotesize\begin{tabular}{@{}l@{}}");
            lines.AddRange([.. below.Select(line => $@"{line.Code} \\"), @"\end{tabular}"]);
        }

        if (part.Length > 1 || below.Length > 0)
        {
            lines = [@"\begin{tabular}{@{}l@{}}", .. lines, @"\end{tabular}"];
        }

        lines[^1] += "}%";
        return [$@"{{{Style.Font.Command}\frenchspacing\setlength{{\tabcolsep}}{{{Latex.Points(gap / 2)}}}%", .. lines];
    }

    private static Block[] Merge(Block[] pieces) =>
        [.. pieces.GroupBy(piece => piece.Panel).Select(panel => panel.First() with { End = panel.Last().End })];

    /// <summary>The number of runs, if every row has the same.</summary>
    private static string? SharedRuns(Table table)
    {
        int index = Array.FindIndex(table.Columns, column => column.Role == ColumnRole.Runs);
        return index >= 0 && table.Rows.Select(row => row[index].Text).Distinct().ToArray() is [string runs] ? runs : null;
    }

    private Line[] Lines(string[] sentences) => sentences.Length == 0
        ? []
        : [.. LineBreaker.Wrap(string.Join(' ', sentences), TexFont.Footnote, footWidth)
            .Select(line => Latex.Text(line, TexFont.Footnote))];

    private IEnumerable<string> Foot(
        string? runs, IReadOnlyDictionary<string, string> initials, IReadOnlyCollection<int> omitted, bool isShortened)
    {
        foreach (string warning in Table.Notes.Where(TableNotes.IsWarning))
        {
            yield return warning;
        }

        if (runs is not null)
        {
            yield return runs == "1" ? "Each row is one run." : $"Each row has {runs} runs.";
        }

        if (initials.Count > 0)
        {
            yield return $"{string.Join("; ", initials.Select(entry => $"{entry.Value}:{TexGlyphs.Tie}{entry.Key}"))}.";
        }

        IEnumerable<string> measures = omitted.Order().Select(index => ColumnSetter.WithoutUnit(Table.Columns[index].Header));
        string[] missing = [.. HidesIntervals ? measures.Prepend("intervals") : measures];
        if (missing.Length > 0)
        {
            string list = Latex.Polish(string.Join(", ", missing));
            string shortened = LineBreaker.Shorten(list, TexFont.Footnote, LongestNote);
            yield return $"Not shown: {shortened}{(shortened == list ? "" : $" ({Figures.Count(missing.Length)} in all)")}.";
        }

        if (isShortened)
        {
            yield return $"A name with {LineBreaker.Ellipsis} is shortened.";
        }
    }

    /// <summary>A panel's rows from the first up to the end.</summary>
    internal sealed record Block(Panel Panel, int First, int End);
}
