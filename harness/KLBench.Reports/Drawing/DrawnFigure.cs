namespace KLBench.Reports;

/// <summary>A finished figure: its drawing, and the numbers behind it.</summary>
internal sealed record DrawnFigure(string Name, string Caption, string Svg, Action<TextWriter> WriteCsv)
{
    /// <summary>The size at which its text is as large as a caption's.</summary>
    public FigureSize Size { get; init; }

    /// <summary>Whether it is shown only to a reader who asks for more.</summary>
    public bool IsFolded { get; init; }

    public static DrawnFigure Of(Chart chart, string[] solvers) =>
        new(chart.Name, chart.Caption, ChartPainter.Paint(chart, solvers), chart.WriteCsv);

    public static DrawnFigure Of(Picture picture, string name, string caption) =>
        new(name, caption, PicturePainter.Paint(picture), text => PicturePainter.WriteCsv(text, picture));
}
