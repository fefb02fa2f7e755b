namespace KLBench.Reports;

/// <summary>A figure's size on paper, in TeX's points.</summary>
internal readonly record struct FigureSize(double Width, double Height)
{
    /// <summary>The width of a column in LaTeX's two-column article.</summary>
    public const double Column = 229.5;

    /// <summary>The width of both its columns together.</summary>
    public const double Page = 469;
}
