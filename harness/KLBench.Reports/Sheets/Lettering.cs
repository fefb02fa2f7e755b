using System.Text;
using System.Text.RegularExpressions;
using OxyPlot;

namespace KLBench.Reports;

/// <summary>Prepares and measures a figure's text. The widths are Helvetica's, so the machine needs no fonts.</summary>
internal static partial class Lettering
{
    // As shares of the font's size.
    public const double ExponentSize = 0.78;
    public const double ExponentRise = 0.36;

    private const string Raised = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    private const string Level = "0123456789−";

    // A browser without Helvetica or Arial takes a wider font.
    private const double Slack = 1.12;

    /// <summary>A name as one line that XML can hold, and in which the library finds no subscript.</summary>
    public static string Clean(string name, int longest = 160)
    {
        string cut = name.Length > longest ? $"{name[..(longest / 2)]}…{name[^(longest / 2)..]}" : name;
        return Unprintable().Replace(cut, " ").Replace("{", "\u200B{", StringComparison.Ordinal);
    }

    public static string Exponent(int power) =>
        string.Concat(FormattableString.Invariant($"{power}").Select(digit => digit == '-' ? Raised[^1] : Raised[digit - '0']));

    /// <summary>A line's parts in turn, with its exponents in ordinary digits.</summary>
    public static IEnumerable<(string Text, bool IsRaised)> Parts(string line) =>
        from part in RaisedDigits().Split(line).Index()
        where part.Item.Length > 0
        select part.Index % 2 == 0
            ? (part.Item, false)
            : (string.Concat(part.Item.Select(digit => Level[Raised.IndexOf(digit, StringComparison.Ordinal)])), true);

    public static double Width(string line, double size) =>
        Parts(line).Sum(part => (part.IsRaised ? ExponentSize : 1) * size * PdfFonts.Encode(part.Text).Sum(WidthOf));

    /// <summary>The width that a line is given in a layout.</summary>
    public static double Room(string line, double size) => Slack * Width(line, size);

    /// <summary>A name in lines of at most a width, broken at spaces where it has any.</summary>
    public static string Wrap(string name, double width, double size)
    {
        List<string> lines = [];
        string line = "";
        foreach (Rune letter in Clean(name).EnumerateRunes())
        {
            if (line.Length > 0 && Room(line + letter, size) > width)
            {
                int space = letter.Value == ' ' ? line.Length : line.LastIndexOf(' ');
                int end = space > 0 ? space : line.Length;
                lines.Add(line[..end]);
                line = line[end..];
            }

            line = (line + letter).TrimStart(' ');
        }

        return string.Join('\n', lines.Append(line));
    }

    /// <summary>In multiples of the font's size.</summary>
    private static double WidthOf(Glyph glyph)
    {
        if (glyph.IsSymbol)
        {
            return glyph.Code is >= (byte)'A' and <= (byte)'Z' ? 0.72 : 0.56;
        }

        // The library's table covers ASCII.
        const double Probe = 1000;
        StandardFonts.Helvetica.RegularFont.Measure($"{(char)Math.Min(glyph.Code, (byte)'~')}", Probe, out double width, out _);
        return glyph.Code == PdfFonts.Ellipsis ? 1 : width / Probe;
    }

    [GeneratedRegex(@"[\p{Cc}\uFFFE\uFFFF]|[\uD800-\uDBFF](?![\uDC00-\uDFFF])|(?<![\uD800-\uDBFF])[\uDC00-\uDFFF]")]
    private static partial Regex Unprintable();

    [GeneratedRegex($"([{Raised}]+)")]
    private static partial Regex RaisedDigits();
}
