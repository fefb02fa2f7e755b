using System.Text;

namespace KLBench.Reports;

/// <summary>A letter's code in Helvetica, or in Symbol.</summary>
internal readonly record struct Glyph(bool IsSymbol, byte Code);

/// <summary>Finds letters in two fonts that every PDF reader has: Helvetica for Latin, and Symbol for Greek and signs.</summary>
internal static class PdfFonts
{
    public const byte Ellipsis = 0x85;

    // Each letter, and below it its code in Symbol.
    private const string Greek = "αβγδεζηθικλμνξοπρςστυφχψωϑϕΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ";
    private const string GreekCodes = "abgdezhqiklmnxoprVstujcywJfABGDEZHQIKLMNXOPRSTUFCYW";
    private const string Signs = "−′≤∞←→≥∂≠≈∇∈√∑";
    private const string SignCodes = "-\u00A2\u00A3\u00A5\u00AC\u00AE\u00B3\u00B6\u00B9\u00BB\u00D1\u00CE\u00D6\u00E5";

    // Windows-1252 differs from Unicode in these, from 0x80 on.
    private const string Western = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";

    /// <summary>A letter that neither font has is spelled by its number, as in U+4E2D, so that no two names look alike.</summary>
    public static IEnumerable<Glyph> Encode(string text) => text.EnumerateRunes()
        .Where(letter => letter.Value != '\u200B')
        .SelectMany(letter => Find(letter) is { } glyph ? [glyph] : Encode(FormattableString.Invariant($"U+{letter.Value:X4}")));

    public static bool CanShow(string text) =>
        text.EnumerateRunes().All(letter => letter.Value == '\u200B' || Find(letter) is not null);

    private static Glyph? Find(Rune rune)
    {
        if (rune.Value is (>= ' ' and <= '~') or (>= 0xA0 and <= 0xFF))
        {
            return new Glyph(IsSymbol: false, (byte)rune.Value);
        }

        string letter = rune.ToString();
        if ((Greek + Signs).IndexOf(letter, StringComparison.Ordinal) is >= 0 and int symbol)
        {
            return new Glyph(IsSymbol: true, (byte)(GreekCodes + SignCodes)[symbol]);
        }

        int western = Western.IndexOf(letter, StringComparison.Ordinal);
        return western >= 0 ? new Glyph(IsSymbol: false, (byte)(0x80 + western)) : null;
    }
}
