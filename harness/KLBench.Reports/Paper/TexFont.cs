using System.Text;

namespace KLBench.Reports;

/// <summary>
/// One of the sizes of LaTeX's 10 pt article. Computer Modern's small sizes are not scaled copies: a letter's width is
/// that at 10 pt times <paramref name="Scale"/>, plus <paramref name="LetterFit"/>.
/// </summary>
/// <param name="Command">Selects it.</param>
/// <param name="Scale">The font's unit of width over that of cmr10.</param>
/// <param name="LetterFit">The space that it adds around each letter, in points.</param>
/// <param name="Leading">From one baseline to the next, in points.</param>
internal sealed record TexFont(string Command, double Scale, double LetterFit, double Leading)
{
    public static TexFont Normal { get; } = new(@"\normalsize", 1, 0, 12);

    public static TexFont Small { get; } = new(@"\small", 18.5 / 20, 0, 11);

    public static TexFont Footnote { get; } = new(@"\footnotesize", 17.0 / 20, 0, 9.5);

    public static TexFont Script { get; } = new(@"\scriptsize", 15.5 / 20, 0.18, 8);

    /// <summary>In points, and never less than TeX's own width with <c>\frenchspacing</c>.</summary>
    public double WidthOf(string text)
    {
        double width = 0;
        Rune previous = default;
        foreach (Rune rune in text.EnumerateRunes())
        {
            width += Advance(previous, rune);
            previous = rune;
        }

        return width;
    }

    public double Advance(Rune previous, Rune rune) =>
        ((TexGlyphs.Kern(previous, rune) + TexGlyphs.Of(rune).Width) * Scale) + LetterFit;
}
