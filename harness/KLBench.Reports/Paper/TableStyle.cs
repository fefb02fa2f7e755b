namespace KLBench.Reports;

internal enum IntervalPlace
{
    Beside,
    Below,
    Nowhere,
}

/// <summary>One way to set a table.</summary>
/// <param name="Font">Of all but the intervals.</param>
/// <param name="Intervals">Where they stand.</param>
/// <param name="NameShare">The share of the width at which a name is broken into lines.</param>
internal sealed record TableStyle(TexFont Font, IntervalPlace Intervals, double NameShare)
{
    // It breaks even short names, so it is tried last.
    private const double LeastShare = 0.22;

    /// <summary>Whether columns stand closer, outcomes are initials, and a common number of runs is a note.</summary>
    public bool IsTight { get; init; }

    /// <summary>Whether all fields but the last stand in a heading over their rows, and not in columns.</summary>
    public bool HasHeadings { get; init; }

    /// <summary>The least space between two columns, in points.</summary>
    public double Gap => IsTight ? 6 : 10;

    /// <summary>From the most pleasing to the narrowest. The last leaves room for any one measure.</summary>
    public static IEnumerable<TableStyle> Ladder(params IntervalPlace[] places) =>
        from hasHeadings in (bool[])[false, true]
        from isTight in (bool[])[false, true]
        from share in isTight ? (double[])[0.35, LeastShare] : [0.6, 0.35]
        from place in places
        from font in isTight ? (TexFont[])[TexFont.Footnote] : [TexFont.Small, TexFont.Footnote]
        orderby share == LeastShare
        select new TableStyle(font, place, share) { IsTight = isTight, HasHeadings = hasHeadings };
}
