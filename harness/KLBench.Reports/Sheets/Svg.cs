using System.Security;
using OxyPlot;
using static KLBench.Reports.Sheet;

namespace KLBench.Reports;

/// <summary>Writes a sheet as SVG, a pixel to a unit.</summary>
internal static class Svg
{
    /// <param name="text">Where it goes.</param>
    /// <param name="sheet">The figure.</param>
    /// <param name="name">Keeps its clip paths apart from those of other figures in one page.</param>
    public static void Write(TextWriter text, Sheet sheet, string name)
    {
        (string width, string height) = (Number(sheet.Width), Number(sheet.Height));
        text.WriteLine($"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" """
            + $"""width="{width}" height="{height}" font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round">""");
        text.WriteLine($"""<rect width="{width}" height="{height}" fill="#fff"/>""");
        OxyRect[] clips = [.. sheet.Shapes.Select(shape => shape.Clip).OfType<OxyRect>().Distinct()];
        string IdOf(OxyRect clip) => $"{name}.{Number(Array.IndexOf(clips, clip))}";
        foreach (OxyRect clip in clips)
        {
            text.WriteLine($"""<clipPath id="{IdOf(clip)}"><rect x="{Number(clip.Left)}" y="{Number(clip.Top)}" """
                + $"""width="{Number(clip.Width)}" height="{Number(clip.Height)}"/></clipPath>""");
        }

        foreach (Shape shape in sheet.Shapes)
        {
            string clip = shape.Clip is { } box ? $" clip-path=\"url(#{IdOf(box)})\"" : "";
            text.WriteLine(shape is Outline outline ? Path(outline, clip) : Text((TextLine)shape));
        }

        text.WriteLine("</svg>");
    }

    private static string Path(Outline outline, string clip)
    {
        string points = string.Join(' ', outline.Points.Select(point => $"{Number(point.X)},{Number(point.Y)}"));
        string fill = outline.IsFilled ? Paint("fill", outline.Fill) : " fill=\"none\"";
        string thickness = Number(outline.Thickness);
        string stroke = outline.IsStroked ? $"{Paint("stroke", outline.Stroke)} stroke-width=\"{thickness}\"" : "";
        string lengths = string.Join(' ', outline.Dashes.Select(Number));
        string dashes = lengths.Length > 0 ? $" stroke-dasharray=\"{lengths}\"" : "";
        return $"<path d=\"M{points}{(outline.IsClosed ? "Z" : "")}\"{fill}{stroke}{dashes}{clip}/>";
    }

    private static string Paint(string part, OxyColor colour)
    {
        string opacity = colour.A < byte.MaxValue ? $" {part}-opacity=\"{Number(colour.A / 255.0)}\"" : "";
        return FormattableString.Invariant($" {part}=\"#{colour.R:x2}{colour.G:x2}{colour.B:x2}\"{opacity}");
    }

    private static string Text(TextLine line)
    {
        (string x, string y) = (Number(line.Anchor.X), Number(line.Anchor.Y));
        string anchor = line.Before switch { 0 => "start", 1 => "end", _ => "middle" };
        string turn = line.Angle == 0 ? "" : $" transform=\"rotate({Number(line.Angle)} {x} {y})\"";
        double rise = Lettering.ExponentRise * line.Size;
        string Span((string Text, bool IsRaised) part, int index)
        {
            string content = SecurityElement.Escape(part.Text);
            return part.IsRaised
                ? $"<tspan dy=\"{Number(-rise)}\" font-size=\"{Number(Lettering.ExponentSize * line.Size)}\">{content}</tspan>"
                : index == 0 ? content : $"<tspan dy=\"{Number(rise)}\">{content}</tspan>";
        }

        string spans = string.Concat(Lettering.Parts(line.Text).Select(Span));
        return $"<text x=\"{x}\" y=\"{y}\" font-size=\"{Number(line.Size)}\" text-anchor=\"{anchor}\"{turn}>{spans}</text>";
    }
}
