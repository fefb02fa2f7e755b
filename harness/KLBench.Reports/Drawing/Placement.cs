using OxyPlot;

namespace KLBench.Reports;

/// <summary>Where a curve's values lie on a chart's rulers.</summary>
/// <param name="Chart">The figure.</param>
/// <param name="Across">Its horizontal ruler.</param>
/// <param name="Up">Its vertical one.</param>
/// <param name="Shift">The share of the width by which this curve stands aside.</param>
internal sealed record Placement(Chart Chart, Ruler Across, Ruler Up, double Shift)
{
    /// <summary>Undefined if failures decide the value, or the axis has no place for it.</summary>
    public DataPoint Centre(ChartPoint point)
    {
        var centre = new DataPoint(X(point), Up.Place(Chart.Y.Shown(point.Y.Value)));
        return double.IsFinite(centre.X) && double.IsFinite(centre.Y) ? centre : DataPoint.Undefined;
    }

    /// <summary>An end of a point's interval. One that has no place runs to the edge.</summary>
    public DataPoint End(ChartPoint point, double end)
    {
        double place = Up.Place(Chart.Y.Shown(end));
        return new DataPoint(X(point), double.IsNaN(place) ? Up.Low : Math.Clamp(place, Up.Low, Up.High));
    }

    /// <summary>How far a place lies along each side of the plot, from 0 to 1.</summary>
    public (double X, double Y) Shares(DataPoint place) =>
        ((place.X - Across.Low) / (Across.High - Across.Low), (place.Y - Up.Low) / (Up.High - Up.Low));

    private double X(ChartPoint point) => Across.Place(Chart.X.Shown(point.X)) + (Shift * (Across.High - Across.Low));
}
