using System.Globalization;
using OxyPlot;

namespace KLBench.Reports;

/// <summary>Records what the plotting library draws, so that the SVG and the PDF of a figure show the same shapes.</summary>
internal sealed class Sheet(double width, double height) : ClippingRenderContext
{
    /// <summary>The library snaps to whole units, so a unit is finer than a point.</summary>
    public const double UnitsPerPoint = 2;

    // As shares of the font's size: the distance between lines, and that from a line's top to its baseline.
    public const double Leading = 1.15;
    public const double Ascent = 0.92;

    private const int CircleSides = 16;

    private readonly List<Shape> shapes = [];
    private OxyRect? clip;

    public double Width => width;

    public double Height => height;

    public IReadOnlyList<Shape> Shapes => shapes;

    public static string Number(double value) => (Math.Round(value, 2) + 0.0).ToString("0.##", CultureInfo.InvariantCulture);

    public override void DrawLine(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[]? dashArray,
        LineJoin lineJoin) =>
        Add(new Outline([.. points], IsClosed: false, OxyColors.Undefined, stroke, thickness), dashArray);

    public override void DrawPolygon(
        IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray, LineJoin lineJoin) =>
        Add(new Outline([.. points], IsClosed: true, fill, stroke, thickness), dashArray);

    public override void DrawEllipse(
        OxyRect rect, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode) =>
        Add(new Outline(CreateEllipse(rect, CircleSides), IsClosed: true, fill, stroke, thickness), dashes: null);

    public override void DrawText(
        ScreenPoint p, string? text, OxyColor fill, string fontFamily, double fontSize, double fontWeight, double rotate,
        HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize)
    {
        string[] lines = (text ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries);

        // The alignments are −1, 0 and 1.
        double before = ((int)halign + 1) / 2.0;
        double above = ((int)valign + 1) / 2.0 * lines.Length * Leading;
        (double sine, double cosine) = double.SinCosPi(rotate / 180);
        foreach ((int index, string line) in lines.Index())
        {
            double drop = fontSize * (Ascent + (index * Leading) - above);
            var anchor = new ScreenPoint(p.X - (drop * sine), p.Y + (drop * cosine));
            shapes.Add(new TextLine(line, anchor, before, fontSize, rotate));
        }
    }

    public override OxySize MeasureText(string? text, string fontFamily, double fontSize, double fontWeight)
    {
        string[] lines = (text ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        double widest = lines.Select(line => Lettering.Room(line, fontSize)).DefaultIfEmpty().Max();
        return new OxySize(widest, lines.Length * Leading * fontSize);
    }

    protected override void SetClip(OxyRect clippingRectangle) => clip = clippingRectangle;

    protected override void ResetClip() => clip = null;

    private void Add(Outline outline, double[]? dashes)
    {
        if (outline.Points.Length < 2 || !(outline.IsFilled || outline.IsStroked))
        {
            return;
        }

        // The library gives dashes in multiples of the line's thickness.
        double[] lengths = Array.ConvertAll(dashes ?? [], dash => dash * outline.Thickness);
        bool isInside = clip is not { } box || outline.Points.All(box.Contains);
        shapes.Add(outline with { Dashes = lengths, Clip = isInside ? null : clip });
    }
}
