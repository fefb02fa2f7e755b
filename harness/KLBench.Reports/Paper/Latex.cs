using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace KLBench.Reports;

/// <summary>A line of LaTeX that is never broken, and at most how wide it is, in points.</summary>
internal readonly record struct Line(string Code, double Width)
{
    public static Line Empty { get; } = new("", 0);

    /// <summary>Whether an accent or an exponent may reach above the line's strut.</summary>
    public bool IsTall { get; init; }

    public static Line operator +(Line left, Line right) =>
        new(left.Code + right.Code, left.Width + right.Width) { IsTall = left.IsTall || right.IsTall };
}

/// <summary>Sets text and figures as LaTeX in plain ASCII, in which no name can become markup.</summary>
internal static partial class Latex
{
    // A digit of cmbx over one of cmr.
    private const double Bold = 1.16;

    // An exponent is set in cmr6 and cmsy6 or smaller, and is followed by \scriptspace.
    private const double ExponentDigit = 3.67;
    private const double ExponentMinus = 5.78;
    private const double ScriptSpace = 0.5;

    private const double LongestWord = 130;

    public static string Escape(string text) =>
        string.Concat(text.ReplaceLineEndings(" ").EnumerateRunes().Select(rune => TexGlyphs.Of(rune).Code))
            .Replace("--", "-{}-{}", StringComparison.Ordinal);

    public static string Points(double length) => $"{length.ToString("0.##", CultureInfo.InvariantCulture)}pt";

    /// <summary>Words as a mathematician would set them.</summary>
    public static string Polish(string text) => Quoted().Replace(text, "“$1”")
        .Replace("log Z", $"log{TexGlyphs.Tie}{TexGlyphs.ItalicZ}", StringComparison.Ordinal)
        .Replace(" = ", $"{TexGlyphs.Tie}={TexGlyphs.Tie}", StringComparison.Ordinal);

    /// <summary>Text that TeX breaks into lines. It may break anywhere in a word that is as long as a path.</summary>
    public static string Prose(string text)
    {
        static string Breakable(Rune rune) =>
            $@"{TexGlyphs.Of(rune).Code}\penalty{(LineBreaker.IsJoint(rune) ? "0" : "900")}{{}}";
        static string Word(string word) => TexFont.Normal.WidthOf(word) <= LongestWord
            ? Escape(word)
            : string.Join("%\n", word.EnumerateRunes().Select(Breakable).Chunk(8).Select(chunk => string.Concat(chunk)));

        string[] words = Polish(text.ReplaceLineEndings(" ")).Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        return string.Join('\n', words.Select(Word).Chunk(16).Select(chunk => string.Join(' ', chunk)));
    }

    public static Line Text(string text, TexFont font) => new(Escape(text), font.WidthOf(text))
    {
        IsTall = text.Any(letter => letter == '†' || (char.IsUpper(letter) && !char.IsAscii(letter))),
    };

    /// <summary>Text with numbers in it, which get true minus signs and powers of ten.</summary>
    public static Line Figures(string text, TexFont font, bool isBold = false)
    {
        Line line = Number().Split(text)
            .Select((part, index) => index % 2 == 0 ? Text(part, font) : Formula(part, font))
            .Aggregate((left, right) => left + right);
        return isBold ? line with { Code = $@"\textbf{{\boldmath {line.Code}}}", Width = line.Width * Bold } : line;
    }

    /// <summary>As much space as an exponent's minus sign takes.</summary>
    public static Line BlankMinus() => new(@"\hphantom{$\scriptstyle-$}", ExponentMinus);

    private static Line Formula(string number, TexFont font)
    {
        if (number.Split('e') is not [string mantissa, string exponent])
        {
            return new Line($"${number}$", font.WidthOf(number.Replace('-', '−')));
        }

        double raised = exponent.Sum(letter => letter == '-' ? ExponentMinus : ExponentDigit) + ScriptSpace;
        double width = font.WidthOf($"{mantissa.Replace('-', '−')}×10") + raised;
        return new Line($@"${mantissa}{{\times}}10^{{{exponent}}}$", width) { IsTall = true };
    }

    [GeneratedRegex(@"(-?[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?)")]
    private static partial Regex Number();

    [GeneratedRegex("(?<![^ (])\"([^\"]+)\"")]
    private static partial Regex Quoted();
}
