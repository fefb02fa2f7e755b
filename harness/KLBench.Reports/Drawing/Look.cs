using OxyPlot;

namespace KLBench.Reports;

internal enum Marker
{
    Circle,
    Square,
    Triangle,
    Diamond,
    DownTriangle,
    Pentagon,
    Star,
}

/// <summary>How a curve is drawn. Marks differ as colours do, so that curves can be told apart in grey.</summary>
internal sealed record Look(OxyColor Colour, Marker Marker)
{
    /// <summary>In multiples of the line's thickness; null for a solid line.</summary>
    public double[]? Dashes { get; init; }

    /// <summary>The mark's corners around its centre. All marks have about the same area.</summary>
    public ScreenPoint[] Corners => Marker switch
    {
        Marker.Square => Polygon(4, 1.25, turn: 0.25),
        Marker.Triangle => Polygon(3, 1.45, turn: 0),
        Marker.Diamond => Polygon(4, 1.3, turn: 0),
        Marker.DownTriangle => Polygon(3, 1.45, turn: 1),
        Marker.Pentagon => Polygon(5, 1.15, turn: 0),
        Marker.Star => [.. Polygon(5, 1.55, 0).Zip(Polygon(5, 0.7, 0.2)).SelectMany(pair => new[] { pair.First, pair.Second })],
        _ => Polygon(14, 1, turn: 0),
    };

    /// <summary>A regular polygon, whose first corner is a turn of some half circles from the top.</summary>
    private static ScreenPoint[] Polygon(int corners, double radius, double turn) =>
    [
        .. Enumerable.Range(0, corners).Select(corner => double.SinCosPi(turn + (2.0 * corner / corners)))
            .Select(angle => new ScreenPoint(radius * angle.SinPi, -radius * angle.CosPi)),
    ];
}
