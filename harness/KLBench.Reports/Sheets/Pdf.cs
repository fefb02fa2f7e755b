using System.Globalization;
using System.Text;
using OxyPlot;
using static System.FormattableString;
using static KLBench.Reports.Sheet;

namespace KLBench.Reports;

/// <summary>
/// Writes a sheet as one page of PDF 1.4 (ISO 32000-1), in ASCII and with no date, so that a figure is always the same bytes.
/// The plotting library's own PDF has no Greek letters.
/// </summary>
internal static class Pdf
{
    // An inch is 72 of PDF's points, and 72.27 of TeX's.
    private const double PointsPerUnit = 72 / 72.27 / UnitsPerPoint;

    public static void Write(TextWriter text, Sheet sheet)
    {
        string width = Invariant($"{Math.Floor(100 * PointsPerUnit * sheet.Width) / 100}");
        string height = Number(PointsPerUnit * sheet.Height);
        string content = Invariant($"{PointsPerUnit:F6} 0 0 {-PointsPerUnit:F6} 0 {height} cm 1 j\n")
            + string.Concat(sheet.Shapes.Select(shape => $"q {Clip(shape.Clip)}{Draw(shape)} Q\n"));
        IEnumerable<string> opacities = sheet.Shapes.OfType<Outline>().Select(OpacityOf).Where(alpha => alpha < byte.MaxValue)
            .Distinct()
            .Select(alpha => Invariant($"/A{alpha} << /CA {Number(alpha / 255.0)} /ca {Number(alpha / 255.0)} >> "));
        WriteObjects(text, [
            "<< /Type /Catalog /Pages 2 0 R >>",
            "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
            $"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width} {height}] /Contents 4 0 R /Resources "
                + $"<< /Font << /Latin 5 0 R /Symbol 6 0 R >> /ExtGState << {string.Concat(opacities)}>> >> >>",
            Invariant($"<< /Length {content.Length} >>\nstream\n{content}\nendstream"),
            "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
            "<< /Type /Font /Subtype /Type1 /BaseFont /Symbol >>",
        ]);
    }

    /// <summary>The objects, numbered from 1, and then the table of their offsets.</summary>
    private static void WriteObjects(TextWriter text, string[] objects)
    {
        var file = new StringBuilder("%PDF-1.4\n");
        var offsets = new StringBuilder("0000000000 65535 f \n");
        foreach ((int index, string body) in objects.Index())
        {
            offsets.Append(CultureInfo.InvariantCulture, $"{file.Length:D10} 00000 n \n");
            file.Append(CultureInfo.InvariantCulture, $"{index + 1} 0 obj\n{body}\nendobj\n");
        }

        text.Write(file);
        text.Write(Invariant($"xref\n0 {objects.Length + 1}\n{offsets}"));
        text.Write(Invariant($"trailer\n<< /Size {objects.Length + 1} /Root 1 0 R >>\nstartxref\n{file.Length}\n%%EOF\n"));
    }

    private static byte OpacityOf(Outline outline) => outline.IsFilled ? outline.Fill.A : outline.Stroke.A;

    private static string Clip(OxyRect? clip) =>
        clip is { } box ? $"{Numbers(box.Left, box.Top, box.Width, box.Height)} re W n " : "";

    private static string Numbers(params IEnumerable<double> values) => string.Join(' ', values.Select(Number));

    private static string Colour(OxyColor colour) =>
        Invariant($"{colour.R / 255.0:0.###} {colour.G / 255.0:0.###} {colour.B / 255.0:0.###}");

    private static string Draw(Shape shape) => shape is Outline outline ? Path(outline) : Text((TextLine)shape);

    private static string Path(Outline outline)
    {
        string opacity = OpacityOf(outline) < byte.MaxValue ? Invariant($"/A{OpacityOf(outline)} gs ") : "";
        string fill = outline.IsFilled ? $"{Colour(outline.Fill)} rg " : "";
        string stroke = outline.IsStroked ? $"{Colour(outline.Stroke)} RG {Number(outline.Thickness)} w " : "";
        string dashes = outline.Dashes.Length > 0 ? $"[{Numbers(outline.Dashes)}] 0 d " : "";
        IEnumerable<string> steps = outline.Points.Select((point, at) => $"{Numbers(point.X, point.Y)} {(at == 0 ? 'm' : 'l')} ");
        char paint = outline switch
        {
            { IsClosed: false } => 'S',
            { IsFilled: false } => 's',
            { IsStroked: false } => 'f',
            _ => 'b',
        };
        return $"{opacity}{fill}{stroke}{dashes}{string.Concat(steps)}{paint}";
    }

    private static string Text(TextLine line)
    {
        // The page's y runs downwards, so the text's own matrix turns it upright again.
        (double sine, double cosine) = double.SinCosPi(line.Angle / 180);
        double before = line.Before * Lettering.Width(line.Text, line.Size);
        string matrix = Numbers(cosine, sine, sine, -cosine, line.Anchor.X - (before * cosine), line.Anchor.Y - (before * sine));
        var text = new StringBuilder($"BT {matrix} Tm ");
        foreach ((string part, bool isRaised) in Lettering.Parts(line.Text))
        {
            string size = Number(isRaised ? Lettering.ExponentSize * line.Size : line.Size);
            text.Append(Number(isRaised ? Lettering.ExponentRise * line.Size : 0)).Append(" Ts ");
            for (Glyph[] rest = [.. PdfFonts.Encode(part)]; rest.Length > 0;)
            {
                bool isSymbol = rest[0].IsSymbol;
                byte[] codes = [.. rest.TakeWhile(glyph => glyph.IsSymbol == isSymbol).Select(glyph => glyph.Code)];
                text.Append(isSymbol ? "/Symbol " : "/Latin ").Append(size).Append(" Tf ");
                text.Append('<').Append(Convert.ToHexString(codes)).Append("> Tj ");
                rest = rest[codes.Length..];
            }
        }

        return text.Append("ET").ToString();
    }
}
