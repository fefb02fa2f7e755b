using System.Globalization;
using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Legends;

namespace KLBench.Reports;

/// <summary>What all figures share: the fonts, the colours, and the way to SVG.</summary>
internal static partial class Canvas
{
    public const double FontSize = 13;

    // Okabe and Ito's colours, without the yellow. Marks and dashes differ too, so the curves survive in grey.
    private static readonly OxyColor[] Colours =
        [.. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000".Split(' ').Select(OxyColor.Parse)];

    private static readonly double[]?[] Dashes = [null, [8, 4], [2, 3], [10, 3, 2, 3], [14, 5]];
    private static readonly MarkerType[] Markers =
        [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    public static (OxyColor Colour, double[]? Dashes, MarkerType Marker) Style(int index) =>
        (Colours[index % Colours.Length], Dashes[index % Dashes.Length], Markers[index % Markers.Length]);

    public static PlotModel NewModel(LegendPosition legend) => new()
    {
        Culture = CultureInfo.InvariantCulture,
        DefaultFont = "Arial",
        DefaultFontSize = FontSize,
        TitleFontSize = FontSize + 1,
        Background = OxyColors.White,
        PlotAreaBorderColor = OxyColors.Gray,
        Legends =
        {
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = legend,
                LegendSymbolLength = 30,
                LegendItemSpacing = 14,
                LegendLineSpacing = 5,
            },
        },
    };

    /// <summary>A name as one line that XML can hold, and in which the library finds no subscript.</summary>
    public static string Text(string name, int longest = 60)
    {
        string line = Unprintable()
            .Replace(name.Length > longest ? $"{name[..(longest / 2)]}…{name[^(longest / 2)..]}" : name, " ");
        return line.Replace("{", "\u200B{", StringComparison.Ordinal);
    }

    public static double WidthOf(IEnumerable<string> texts) =>
        texts.Select(text => Measurer.Width(text, FontSize)).DefaultIfEmpty().Max();

    public static string ToSvg(PlotModel model, double width, double height)
    {
        string svg = SvgExporter.ExportToString(
            model,
            Math.Round(width),
            Math.Round(height),
            isDocument: false,
            new Measurer(),
            useVerticalTextAlignmentWorkaround: true);
        string box = FormattableString.Invariant($"<svg viewBox=\"0 0 {Math.Round(width)} {Math.Round(height)}\" ");
        return box + svg[(svg.IndexOf("<svg ", StringComparison.Ordinal) + "<svg ".Length)..].ReplaceLineEndings("\n") + "\n";
    }

    [GeneratedRegex(@"[\p{Cc}\uFFFE\uFFFF]|[\uD800-\uDBFF](?![\uDC00-\uDFFF])|(?<![\uD800-\uDBFF])[\uDC00-\uDFFF]")]
    private static partial Regex Unprintable();

    /// <summary>Helvetica's widths, which need no fonts on the machine. Any other letter counts as a wide one.</summary>
    private sealed class Measurer() : PdfRenderContext(1, 1, OxyColors.White)
    {
        private const double PixelsPerPoint = 4.0 / 3;

        public static double Width(string text, double size) =>
            new Measurer().MeasureText(text, "Arial", size, FontWeights.Normal).Width;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            string plain = string.Concat(text.Select(letter => letter is >= ' ' and <= '~' ? letter : 'D'));
            return new OxySize(PixelsPerPoint * base.MeasureText(plain, "Arial", fontSize, fontWeight).Width, fontSize);
        }
    }
}
