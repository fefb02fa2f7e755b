using OxyPlot;

namespace KLBench.Reports;

/// <summary>Something that is drawn, in a sheet's units from its top left corner.</summary>
internal abstract record Shape
{
    /// <summary>Nothing outside this shows.</summary>
    public OxyRect? Clip { get; init; }
}

/// <summary>A line through some points, or a polygon if it is closed.</summary>
internal sealed record Outline(ScreenPoint[] Points, bool IsClosed, OxyColor Fill, OxyColor Stroke, double Thickness) : Shape
{
    /// <summary>The lengths of its dashes and gaps in turn; none for a solid line.</summary>
    public double[] Dashes { get; init; } = [];

    public bool IsFilled => IsClosed && Fill.IsVisible();

    public bool IsStroked => Stroke.IsVisible() && Thickness > 0;
}

/// <summary>One line of text.</summary>
/// <param name="Text">Raised digits, as in 10⁻³, are exponents.</param>
/// <param name="Anchor">A point on its baseline.</param>
/// <param name="Before">The share of its width that lies before the anchor: 0, 1/2 or 1.</param>
/// <param name="Size">The font's size.</param>
/// <param name="Angle">Clockwise, in degrees.</param>
internal sealed record TextLine(string Text, ScreenPoint Anchor, double Before, double Size, double Angle) : Shape;
