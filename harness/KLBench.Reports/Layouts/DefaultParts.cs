using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>What suits an experiment: a summary and a handful of figures, with the rest folded away.</summary>
internal static class DefaultParts
{
    private const int MostAxes = 4;
    private const int MostShown = 6;
    private const int MostBlocksShown = 3;

    public static IEnumerable<TableSpec> Tables(IReadOnlyList<RunRecord> records, Labels labels)
    {
        // A median over several problems, or over instances that only some solvers ran, is no fair opening.
        InstanceGroup[] groups = InstanceGroup.Of(records.Select(record => record.Run), records);
        if (groups.Length > 1)
        {
            var titles = groups.SelectMany(group => group.Records.Select(record => (record.Run.Instance, group.Title)))
                .Distinct()
                .ToDictionary();
            yield return new TableSpec("overview", ["solver"])
            {
                Caption = "Each problem, on the instances that the same solvers ran.",
                Grouping = new Field("instances", record => titles[record.Run.Instance]),
            };
        }

        yield return new TableSpec("summary", ["solver"]) { Caption = "All instances.", IsFolded = groups.Length > 1 };
        foreach (Block block in Blocks(records))
        {
            yield return new TableSpec(block.Name, [.. block.Axes, "solver"])
            {
                Caption = $"{labels.OfSettings(block.Title)}.",
                Scope = block.Holds,
                IsFolded = true,
            };
        }
    }

    /// <summary>In the order of their interest. Those that are not folded yet are candidates for <see cref="Fold"/>.</summary>
    public static IEnumerable<ChartSpec> Charts(IReadOnlyList<RunRecord> records, Layout layout)
    {
        Block[] blocks = Blocks(records);
        bool hasMany = blocks.Length > MostBlocksShown;
        IEnumerable<ChartSpec> OfEach(Func<Block, IEnumerable<ChartSpec>> make) =>
            from block in blocks
            from chart in make(block)
            select chart with
            {
                Name = $"{block.Name}-{chart.Name}",
                Caption = $"{layout.Labels.OfSettings(block.Title)}.",
                Scope = block.Holds,
            };
        static ChartSpec Kind(ChartKind kind, bool isFolded) => new(Names.Of(kind), kind) { IsFolded = isFolded };
        ChartSpec[] Overall(ChartKind kind, bool isFolded) =>
            blocks.Length > 1 ? [Kind(kind, isFolded) with { Caption = "All problems." }] : [];

        ChartSpec[] charts =
        [
            .. Overall(ChartKind.Accuracy, isFolded: !hasMany),
            .. OfEach(_ => [Kind(ChartKind.Accuracy, isFolded: hasMany)]),
            .. Overall(ChartKind.Solved, isFolded: false),
            .. OfEach(_ => [Kind(ChartKind.Solved, isFolded: blocks.Length > 1)]),
            .. OfEach(block => Sweeps(block, "absLogZError")),
            .. OfEach(block => Sweeps(block, "cpuSeconds")),
            .. Overall(ChartKind.Profile, isFolded: true),
            .. OfEach(_ => ((ChartKind[])[ChartKind.Profile, ChartKind.Anytime, ChartKind.ErrorTime, ChartKind.Trace])
                .Select(kind => Kind(kind, isFolded: true))),
        ];
        return charts.Select(chart => chart with { IsOptional = true, Format = layout.Format });
    }

    /// <summary>Leaves open the first few figures that say something. A sweep does if a line outruns its intervals.</summary>
    public static IEnumerable<Chart> Fold(Chart[] charts)
    {
        static bool Moves(Curve curve, ChartAxis axis) =>
            curve.Points.Max(point => axis.Shown(point.Y.Low)) > curve.Points.Min(point => axis.Shown(point.Y.High));
        static bool SaysSomething(Chart chart) =>
            chart.Form != ChartForm.Points || chart.Curves.Any(curve => chart.Joins(curve) && Moves(curve, chart.Y));

        HashSet<Chart> shown = [.. charts.Where(chart => !chart.IsFolded && SaysSomething(chart)).Take(MostShown)];
        return charts.Select(chart => chart with { IsFolded = !shown.Contains(chart) });
    }

    private static IEnumerable<ChartSpec> Sweeps(Block block, string measure) =>
        block.Axes.Take(MostAxes).Select(axis => new ChartSpec($"{measure}-{axis}", ChartKind.Sweep) { X = axis, Y = measure });

    /// <summary>The runs of each problem and each set of parameters given to it.</summary>
    private static Block[] Blocks(IReadOnlyList<RunRecord> records)
    {
        static string KeyOf(RunRecord record) => string.Join('\0', record.Run.Cell.Keys.Prepend(record.Run.Problem));

        return [.. records.GroupBy(KeyOf).Select(runs =>
        {
            RunRecord first = runs.First();
            ILookup<bool, Field> varying = first.Run.Cell.Keys.Select(Field.Parameter).ToLookup(field => field.VariesIn(runs));
            string title = string.Join(' ', varying[false].Prepend(Field.Problem).Select(field => field.Describe(first)));
            return new Block(
                first.Run.Problem, title, [.. varying[true].Select(field => field.Name)], record => KeyOf(record) == runs.Key);
        })];
    }

    private sealed record Block(string Name, string Title, string[] Axes, Func<RunRecord, bool> Holds);
}
