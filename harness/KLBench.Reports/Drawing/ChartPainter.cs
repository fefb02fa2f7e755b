using OxyPlot;
using OxyPlot.Axes;

namespace KLBench.Reports;

/// <summary>Draws a chart: its axes, and each curve in its solver's look.</summary>
internal static class ChartPainter
{
    private const int MostNamesInColumn = 16;

    public static Sheet Paint(Chart chart, Looks looks)
    {
        var frame = new Frame(chart.Format, chart.X.Categories.Count > MostNamesInColumn ? FigureSize.Page : FigureSize.Column);
        ChartPoint[] points = [.. chart.Curves.SelectMany(curve => curve.Points)];
        var across = Ruler.For(chart.X, points.Select(point => chart.X.Shown(point.X)), []);
        var up = Ruler.For(
            chart.Y,
            points.Select(point => chart.Y.Shown(point.Y.Value)),
            points.SelectMany(point => new[] { point.Y.Low, point.Y.High }).Select(chart.Y.Shown));
        var sideBySide = new AxisRoom(0.75 * frame.Width, frame.FontSize, AreStacked: false);
        frame.Model.Axes.Add(Gridded(across, AxisPosition.Bottom, chart.X.Label));
        frame.Model.Axes.Add(Gridded(up, AxisPosition.Left, chart.Y.Label));
        frame.Model.Axes[0].Angle = across is NamedRuler names && !names.FitsWhole(sideBySide) ? -90 : 0;

        double step = Spacing(chart, across, points);
        List<CurvePainter> painters = [];
        foreach ((int index, (Curve curve, Look look)) in chart.Curves.Zip(looks.Of(chart)).Index())
        {
            double shift = step * (index - ((chart.Curves.Length - 1) / 2.0));
            var placement = new Placement(chart, across, up, shift);
            painters.Add(new CurvePainter(curve, look, placement, phase: (index + 0.5) / chart.Curves.Length));
        }

        painters.SelectMany(painter => painter.Background()).ToList().ForEach(frame.Model.Series.Add);
        painters.SelectMany(painter => painter.Foreground(frame)).ToList().ForEach(frame.Model.Series.Add);
        return frame.Draw(_ => Math.Min(0.52 * frame.Width, 20 * frame.FontSize));
    }

    /// <summary>
    /// The share of the width by which curves stand apart, so that no error bar hides another. They do so only at places far
    /// from each other, where a mark cannot be taken for another value.
    /// </summary>
    private static double Spacing(Chart chart, Ruler across, ChartPoint[] points)
    {
        const double LeastGap = 0.15;
        double[] places = [.. points.Select(point => across.Place(chart.X.Shown(point.X))).Distinct().Order()];
        double gap = places.Zip(places.Skip(1), (left, right) => (right - left) / (across.High - across.Low)).Append(1).Min();
        bool hasBars = points.Any(point => point.Y.Low < point.Y.High);
        bool isCrowded = chart.Form == ChartForm.Points && points.Length > places.Length;
        bool standsApart = isCrowded && (chart.X.Categories.Count > 0 || (hasBars && chart.X.IsTried && gap >= LeastGap));
        return standsApart ? Math.Min(0.014, Math.Min(0.06, 0.6 * gap) / chart.Curves.Length) : 0;
    }

    private static RuledAxis Gridded(Ruler ruler, AxisPosition position, string title) => new(ruler, position)
    {
        Title = title,
        MajorGridlineStyle = LineStyle.Solid,
        MajorGridlineColor = OxyColor.FromRgb(232, 232, 232),
        MajorGridlineThickness = 0.8,
    };
}
