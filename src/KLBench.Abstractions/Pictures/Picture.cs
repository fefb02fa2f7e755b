namespace KLBench;

/// <summary>A picture of a solution, as data. KLBench draws it, and writes its numbers beside it.</summary>
/// <param name="Name">A short name for its file, such as <c>heights</c>.</param>
/// <param name="Title">What it shows.</param>
/// <param name="XLabel">The horizontal axis.</param>
/// <param name="YLabel">The vertical axis.</param>
public sealed record Picture(string Name, string Title, string XLabel, string YLabel)
{
    /// <summary>
    /// Rows of equal length, drawn as shades: the entry [y][x] is the cell centred on (x, y). Row 0 is at the top.
    /// A cell that is NaN is drawn as a wall.
    /// </summary>
    public IReadOnlyList<double[]> Shades { get; init; } = [];

    /// <summary>What the shades measure.</summary>
    public string ShadeLabel { get; init; } = "";

    /// <summary>A name for each row of shades, in place of its number.</summary>
    public IReadOnlyList<string> RowNames { get; init; } = [];

    /// <summary>Lines and marks, drawn over the shades in this order.</summary>
    public IReadOnlyList<PictureLayer> Layers { get; init; } = [];
}
