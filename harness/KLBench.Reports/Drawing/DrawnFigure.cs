namespace KLBench.Reports;

/// <summary>A finished figure: its drawing, and the numbers behind it.</summary>
internal sealed record DrawnFigure(string Name, string Caption, string Svg, Action<TextWriter> WriteCsv)
{
    public static DrawnFigure Of(Chart chart, string[] solvers) =>
        new(chart.Name, chart.Caption, ChartPainter.Paint(chart, solvers), chart.WriteCsv);

    public static DrawnFigure Of(Picture picture, string name, string caption) =>
        new(name, caption, PicturePainter.Paint(picture), text => PicturePainter.WriteCsv(text, picture));
}
