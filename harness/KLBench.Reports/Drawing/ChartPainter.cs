using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace KLBench.Reports;

/// <summary>Draws a chart as SVG.</summary>
internal static class ChartPainter
{
    private const int MostMarks = 30;

    /// <param name="chart">The figure.</param>
    /// <param name="solvers">All of the report's solvers, so that each looks the same in every figure.</param>
    public static string Paint(Chart chart, string[] solvers)
    {
        PlotModel model = Canvas.NewModel(LegendPosition.RightTop);
        ChartPoint[] points = [.. chart.Curves.SelectMany(curve => curve.Points)];
        Axis across = ChartAxes.Make(chart.X, AxisPosition.Bottom, points.Select(point => point.X), []);
        Axis up = ChartAxes.Make(
            chart.Y,
            AxisPosition.Left,
            points.Select(point => point.Y.Value),
            points.SelectMany(point => new[] { point.Y.Low, point.Y.High }));
        model.Axes.Add(across);
        model.Axes.Add(up);
        bool isBySolver = chart.Curves.All(curve => solvers.Contains(curve.Name));
        bool hasBars = points.Any(point => point.Y.Low < point.Y.High) || chart.X.Categories.Count > 0;
        foreach ((int index, Curve curve) in chart.Curves.Index())
        {
            // Error bars stand a little apart, so that none hides another.
            double shift = hasBars
                ? Math.Min(0.006, 0.03 / chart.Curves.Length) * (index - ((chart.Curves.Length - 1) / 2.0))
                : 0;
            DataPoint Place(double x, double y) => new(
                across is LogarithmicAxis
                    ? x * Math.Pow(across.Maximum / across.Minimum, shift)
                    : x + (shift * (across.Maximum - across.Minimum)),
                Math.Clamp(y, up.Minimum, up.Maximum));
            Add(model, chart, curve, isBySolver ? Array.IndexOf(solvers, curve.Name) : index, Place);
        }

        double labels = across.Angle == 0 ? 0 : Canvas.WidthOf(chart.X.Categories.Select(name => Canvas.Text(name, longest: 30)));
        double legend = Canvas.WidthOf(chart.Curves.Select(curve => Canvas.Text(curve.Name)));
        return Canvas.ToSvg(model, 560 + legend, Math.Max(340, 60 + (19 * chart.Curves.Length)) + labels);
    }

    private static void Add(PlotModel model, Chart chart, Curve curve, int index, Func<double, double, DataPoint> place)
    {
        (OxyColor colour, double[]? dashes, MarkerType marker) = Canvas.Style(index);
        var line = new LineSeries
        {
            Title = Canvas.Text(curve.Name),
            Color = chart.X.Categories.Count > 0 ? OxyColors.Transparent : colour,
            StrokeThickness = 1.8,
            Dashes = dashes,
            MarkerType = chart.IsStepped || curve.Points.Length > MostMarks ? MarkerType.None : marker,
            MarkerFill = colour,
            MarkerSize = 3.5,
        };
        var bars = new LineSeries { Color = colour, StrokeThickness = 1 };
        var hollow = new ScatterSeries
        {
            MarkerType = marker,
            MarkerSize = 3.5,
            MarkerFill = OxyColors.White,
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.4,
        };
        foreach (ChartPoint point in curve.Points)
        {
            DataPoint centre = double.IsFinite(point.Y.Value) ? place(point.X, point.Y.Value) : DataPoint.Undefined;
            line.Points.AddRange(
                chart.IsStepped && line.Points is [.., DataPoint last] ? [new DataPoint(centre.X, last.Y), centre] : [centre]);
            if (centre.IsDefined() && point.Y.Low < point.Y.High)
            {
                bars.Points.AddRange([place(point.X, point.Y.Low), place(point.X, point.Y.High), DataPoint.Undefined]);
            }

            if (centre.IsDefined() && point.Failures > 0 && !chart.IsStepped)
            {
                hollow.Points.Add(new ScatterPoint(centre.X, centre.Y));
            }
        }

        model.Series.Add(bars);
        model.Series.Add(line);
        model.Series.Add(hollow);
    }
}
