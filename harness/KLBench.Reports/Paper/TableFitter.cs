namespace KLBench.Reports;

/// <summary>Chooses how a table is set: in the most pleasing style among those that cut it up least.</summary>
internal static class TableFitter
{
    // A compact form keeps at least so many measures, and takes a less pleasing style to keep this many.
    private const int FewestMeasures = 2;
    private const int EnoughMeasures = 3;

    private static readonly IntervalPlace[] WithIntervals = [IntervalPlace.Beside, IntervalPlace.Below];

    /// <summary>Every column. The intervals go only if with them it would need both several panels and several floats.</summary>
    public static SetTable ForPage(Table table, double height)
    {
        var setter = new ColumnSetter(table, FigureSize.Page);
        Choice? full = Best(Settings(table, setter, WithIntervals), setter, height);
        if (full is { Panels: 1 } or { Parts: 1 })
        {
            return full.Set;
        }

        Choice? bare = Best(Settings(table, setter, IntervalPlace.Nowhere), setter, height);
        return (bare ?? full)?.Set ?? Narrowest(table, setter, []);
    }

    /// <summary>All of it if that fits, and else the foremost measures without their intervals.</summary>
    public static SetTable ForColumn(Table table, double height)
    {
        var setter = new ColumnSetter(table, FigureSize.Column);
        if (Best(Settings(table, setter, WithIntervals).Where(set => set.PanelCount == 1), setter, height) is { Parts: 1 } full)
        {
            return full.Set;
        }

        int[] ranked = [.. table.Columns.Index()
            .Where(column => column.Item.IsMeasure)
            .OrderBy(column => column.Item.CountsFailures ? int.MinValue : column.Item.Rank)
            .Select(column => column.Index)];
        int fewest = Math.Min(ranked.Length, Math.Max(FewestMeasures, table.Columns.Count(column => column.CountsFailures)));
        (SetTable Set, int Kept) Fullest(TableStyle style)
        {
            int kept = fewest;
            var set = new SetTable(table, setter, style, ranked[kept..]);
            while (kept < ranked.Length && new SetTable(table, setter, style, ranked[(kept + 1)..]) is { PanelCount: 1 } fuller)
            {
                set = fuller;
                kept++;
            }

            return (set, kept);
        }

        IEnumerable<SetTable> choices = Styles(table, IntervalPlace.Nowhere)
            .Select(Fullest)
            .OrderBy(choice => choice.Set.PanelCount)
            .ThenByDescending(choice => Math.Min(choice.Kept, EnoughMeasures))
            .ThenBy(choice => choice.Set.BreaksNames)
            .ThenBy(choice => choice.Set.Style.HasHeadings)
            .ThenByDescending(choice => choice.Kept)
            .Select(choice => choice.Set);
        return choices.FirstOrDefault(set => CountParts(set, setter, height) is not null)
            ?? Narrowest(table, setter, ranked[fewest..]);
    }

    private static IEnumerable<TableStyle> Styles(Table table, params IntervalPlace[] places) => TableStyle.Ladder(places)
        .Where(style => !style.HasHeadings || table.Columns.Count(column => column.Role == ColumnRole.Field) > 1);

    private static IEnumerable<SetTable> Settings(Table table, ColumnSetter setter, params IntervalPlace[] places) =>
        Styles(table, places).Select(style => new SetTable(table, setter, style, []));

    private static SetTable Narrowest(Table table, ColumnSetter setter, int[] omitted) =>
        new(table, setter, Styles(table, IntervalPlace.Nowhere).Last(), omitted);

    /// <summary>Null if some part does not fit.</summary>
    private static int? CountParts(SetTable set, ColumnSetter setter, double height)
    {
        if (set.Width > setter.Width)
        {
            return null;
        }

        SetTable.Block[][] parts = set.Split(height, isEven: false);
        return parts.All(part => set.HeightOf(part) <= height) ? parts.Length : null;
    }

    private static Choice? Best(IEnumerable<SetTable> settings, ColumnSetter setter, double height)
    {
        Choice? best = null;
        foreach (SetTable set in settings)
        {
            if (set.PanelCount > best?.Panels || CountParts(set, setter, height) is not { } parts)
            {
                continue;
            }

            if (best is null || set.PanelCount < best.Panels || parts < best.Parts)
            {
                best = new Choice(set, set.PanelCount, parts);
            }

            if (best is { Panels: 1, Parts: 1 })
            {
                break;
            }
        }

        return best;
    }

    private sealed record Choice(SetTable Set, int Panels, int Parts);
}
