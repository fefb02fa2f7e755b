using OxyPlot;
using OxyPlot.Series;

namespace KLBench.Reports;

/// <summary>Turns one curve into the library's series.</summary>
/// <param name="curve">The data.</param>
/// <param name="look">Its colour, mark and dashes.</param>
/// <param name="placement">Where its values lie.</param>
/// <param name="phase">From 0 to 1. It staggers sparse marks, so that curves which coincide all show.</param>
internal sealed class CurvePainter(Curve curve, Look look, Placement placement, double phase)
{
    private const double MarkSize = 4;
    private const int MostMarks = 20;
    private const int SparseMarks = 6;

    private readonly ChartForm form = placement.Chart.Form;
    private readonly ChartPoint[] placed = [.. curve.Points.Where(point => placement.Centre(point).IsDefined())];

    private bool IsJoined => placement.Chart.Joins(curve);

    /// <summary>What lies under every curve's line: intervals, or a cloud's small marks.</summary>
    public IEnumerable<Series> Background()
    {
        if (form == ChartForm.Cloud)
        {
            const int Cells = 250;
            (int, int, bool) CellOf(ChartPoint point)
            {
                (double x, double y) = placement.Shares(placement.Centre(point));
                return ((int)(Cells * x), (int)(Cells * y), point.Failures > 0);
            }

            // Marks that would cover each other exactly are drawn once.
            return Marks(placed.DistinctBy(CellOf), 0.7 * MarkSize, OxyColor.FromAColor(150, look.Colour));
        }

        ChartPoint[] uncertain = [.. placed.Where(point => point.Y.Low < point.Y.High)];
        if (form == ChartForm.Course && IsJoined && uncertain.Length > 0)
        {
            var band = new AreaSeries { Color = OxyColors.Transparent, Fill = OxyColor.FromAColor(40, look.Colour) };
            band.Points.AddRange(placed.Select(point => placement.End(point, point.Y.Low)));
            band.Points2.AddRange(placed.Select(point => placement.End(point, point.Y.High)));
            return [band];
        }

        var bars = new LineSeries { Color = look.Colour, StrokeThickness = 1 };
        bars.Points.AddRange(uncertain.SelectMany(point =>
            new[] { placement.End(point, point.Y.Low), placement.End(point, point.Y.High), DataPoint.Undefined }));
        return [bars];
    }

    /// <summary>The line, its marks, and its entry in the legend.</summary>
    public IEnumerable<Series> Foreground(Frame frame)
    {
        LineSeries entry = Marked(MarkSize, look.Colour, look.Colour);
        (entry.Title, entry.Dashes) = (frame.Entry(curve.Label), look.Dashes);
        entry.Color = IsJoined ? look.Colour : OxyColors.Transparent;
        if (form == ChartForm.Cloud)
        {
            LineSeries median = Marked(1.6 * MarkSize, look.Colour, OxyColors.Black);
            median.Points.AddRange(curve.Median is { } point ? [placement.Centre(point)] : []);
            return [entry, median];
        }

        var line = new LineSeries { Color = entry.Color, StrokeThickness = entry.StrokeThickness, Dashes = look.Dashes };
        foreach (DataPoint centre in curve.Points.Select(placement.Centre))
        {
            if (form == ChartForm.Steps && line.Points is [.., DataPoint last])
            {
                line.Points.Add(new DataPoint(centre.X, last.Y));
            }

            line.Points.Add(centre);
        }

        return [entry, line, .. Marks(WithMarks(), MarkSize, look.Colour)];
    }

    /// <summary>Every point of a short curve. A long one has a few, and a sweep always shows where runs failed.</summary>
    private IEnumerable<ChartPoint> WithMarks()
    {
        if (!IsJoined || placed.Length == 0 || (form == ChartForm.Points && placed.Length <= MostMarks))
        {
            return placed;
        }

        double Along(ChartPoint point) => (SparseMarks * placement.Shares(placement.Centre(point)).X) - phase;
        IEnumerable<ChartPoint> sparse = placed.GroupBy(point => Math.Floor(Along(point))).Select(stretch => stretch.Last());
        return form switch
        {
            ChartForm.Steps => sparse.SkipLast(1).DefaultIfEmpty(placed[^1]).Select(point => point with { Failures = 0 }),
            ChartForm.Points => sparse.Union(placed.Where(point => point.Failures > 0)),
            _ => sparse,
        };
    }

    /// <summary>A mark with failures behind it is hollow.</summary>
    private LineSeries[] Marks(IEnumerable<ChartPoint> points, double size, OxyColor colour)
    {
        LineSeries[] marks = [Marked(size, colour, colour), Marked(size, OxyColors.White, look.Colour)];
        foreach (ChartPoint point in points)
        {
            marks[point.Failures > 0 ? 1 : 0].Points.Add(placement.Centre(point));
        }

        return marks;
    }

    private LineSeries Marked(double size, OxyColor fill, OxyColor stroke) => new()
    {
        Color = OxyColors.Transparent,
        StrokeThickness = 2,
        MarkerType = MarkerType.Custom,
        MarkerOutline = look.Corners,
        MarkerSize = size,
        MarkerFill = fill,
        MarkerStroke = stroke,
        MarkerStrokeThickness = fill == stroke ? 0 : 1.2,
    };
}
