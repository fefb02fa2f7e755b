using System.Collections.Frozen;
using System.Text;

namespace KLBench.Reports;

/// <summary>A character as LaTeX in plain ASCII, and its width in points in Computer Modern at 10 pt, rounded up.</summary>
internal readonly record struct TexGlyph(string Code, double Width);

/// <summary>Sets any character with the fonts that every LaTeX has. One that they lack is shown by its code point.</summary>
internal static class TexGlyphs
{
    /// <summary>The Z of log Z.</summary>
    public const string ItalicZ = "\U0001D44D";

    public const char Tie = '\u00A0';

    private const double Space = 3.34;
    private const double Typewriter = 5.3;

    // From the metrics of cmr10. Each is the largest of the sizes 7 to 10, once TexFont's scale is taken out.
    private static readonly (double Width, string Letters)[] Roman =
    [
        (2.8, "!',.:;[]`il"), (3.1, "fj"), (3.4, "-"), (3.7, "I"), (3.9, "()t"), (4, "rs"), (4.5, "cez"), (4.8, "?"),
        (5, "*/0123456789ago"), (5.2, "J"), (5.3, "kqvxy"), (5.6, "Sbdhnpu"), (6.2, "Z"), (6.3, "L"), (6.6, "F"), (6.9, "EP"),
        (7.1, "B"), (7.3, "CTw"), (7.4, "R"), (7.5, "AHNUVXY"), (7.7, "D"), (7.8, "&+=@KOQ"), (7.9, "G"), (8.4, "#%m"),
        (9.2, "M"), (10.3, "W"),
    ];

    // The pairs that are kerned apart. Those that are kerned together are left as slack.
    private static readonly (string Left, string Right, double Width)[] Kerns =
        [("bop", "cdeoq", 0.3), ("abgop", "j", 0.6), ("I", "I", 0.3), ("f", "'?!)]’”", 0.8), ("'’", "?!", 1.2)];

    private static readonly (char Command, string Accented, string Bare)[] Accents =
    [
        ('"', "äëïöüÄËÏÖÜ", "aeiouAEIOU"),
        ('\'', "áéíóúýćńśźÁÉÍÓÚ", "aeiouycnszAEIOU"),
        ('`', "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
        ('^', "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
        ('~', "ãñõÃÑÕ", "anoANO"),
        ('c', "çÇ", "cC"),
        ('v', "čěřšžČŠŽ", "cerszCSZ"),
        ('r', "åÅ", "aA"),
    ];

    private static readonly (string Letter, string Code, double Width)[] Symbols =
    [
        (" ", " ", Space), ("\t", " ", Space), ($"{Tie}", "~", Space), ("_", @"\_", 3.8), ("$", @"{\char36}", 5),
        ("{", @"\{", 5.2), ("}", @"\}", 5.2), ("\\", @"\textbackslash{}", 5.2), ("|", @"\textbar{}", 3),
        ("~", @"\textasciitilde{}", 5), ("^", @"\textasciicircum{}", 5), ("\"", @"\texttt{\char34}", Typewriter + 1),
        ("<", @"\textless{}", 8), (">", @"\textgreater{}", 8), ("–", @"\textendash{}", 5), ("—", @"\textemdash{}", 10.2),
        ("‘", "{`}", 2.8), ("’", "{'}", 2.8), ("“", "{``}", 5), ("”", "{''}", 5), ("…", @"\dots{}", 13.6),
        ("†", @"$^\dagger$", 5.2), ("−", "$-$", 8), ("×", @"$\times$", 8), ("±", @"$\pm$", 8), ("·", @"$\cdot$", 3),
        ("≤", @"$\leq$", 8), ("≥", @"$\geq$", 8), ("≈", @"$\approx$", 8), ("→", @"$\to$", 10.2), ("∞", @"$\infty$", 10.2),
        ("µ", @"$\mu$", 6.3), ("ß", @"\ss{}", 5.1), ("ø", @"\o{}", 5), (ItalicZ, "$Z$", 7.7),
    ];

    private static readonly FrozenDictionary<Rune, TexGlyph> Known = List().ToFrozenDictionary(
        entry => Rune.GetRuneAt(entry.Letter, 0), entry => new TexGlyph(entry.Code, entry.Width));

    public static TexGlyph Of(Rune rune)
    {
        if (Known.TryGetValue(rune, out TexGlyph glyph))
        {
            return glyph;
        }

        string point = FormattableString.Invariant($"U+{rune.Value:X4}");
        return new TexGlyph($@"\texttt{{{point}}}", (Typewriter * point.Length) + 1);
    }

    public static double Kern(Rune left, Rune right)
    {
        static bool Has(string letters, Rune rune) => rune.IsBmp && letters.Contains((char)rune.Value, StringComparison.Ordinal);

        foreach ((string lefts, string rights, double width) in Kerns)
        {
            if (Has(lefts, left) && Has(rights, right))
            {
                return width;
            }
        }

        return 0;
    }

    private static IEnumerable<(string Letter, string Code, double Width)> List()
    {
        static string CodeOf(char letter) => letter switch
        {
            '#' or '%' or '&' => $@"\{letter}",

            // These would start an optional argument after a line break, or join their neighbours in a ligature.
            '[' or ']' or '*' or '`' or '\'' => $"{{{letter}}}",
            _ => $"{letter}",
        };

        // An accent is as wide as a digit, and a pair may be kerned apart.
        static double AccentedWidth(char bare) =>
            Math.Max(5, Roman.Single(entry => entry.Letters.Contains(bare, StringComparison.Ordinal)).Width) + 0.3;

        string[] greekNames = ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
            + "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega").Split(' ');
        var greek = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
            .Zip(greekNames, (letter, name) => ($"{letter}", $@"$\{name}$", char.IsUpper(letter) ? 8.4 : 7));
        var roman = Roman.SelectMany(entry => entry.Letters.Select(letter => ($"{letter}", CodeOf(letter), entry.Width)));
        var accented = Accents.SelectMany(accent => accent.Accented
            .Zip(accent.Bare, (letter, bare) => ($"{letter}", $@"\{accent.Command}{{{bare}}}", AccentedWidth(bare))));
        return [.. roman, .. accented, .. greek, .. Symbols];
    }
}
