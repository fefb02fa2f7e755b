namespace KLBench.Reports;

/// <summary>How much of a caption and of notes a float of report.tex holds, and the height that they take, in points.</summary>
internal static class FloatText
{
    /// <summary>Of the text on a page of LaTeX's two-column article.</summary>
    public const double PageHeight = 550;

    /// <summary>Of a section's heading, which stands in the section's first float.</summary>
    public const double HeadingHeight = 32;

    /// <summary>What is left for any float's own matter.</summary>
    public const double Room = PageHeight - HeadingHeight;

    /// <summary>Of the lines that name a file.</summary>
    public const double SourceHeight = 35;

    /// <summary>Notes are as wide as their table, and at least this.</summary>
    public const double NotesWidth = 0.7 * FigureSize.Page;

    private const int CaptionLines = 8;
    private const double HighestNotes = 150;
    private const double CaptionSkip = 10;

    // TeX breaks lines by rules of its own, and may stretch its spaces.
    private const double Fill = 0.92;

    /// <summary>A caption, without its middle if it would crowd out what it describes.</summary>
    public static string Caption(string text, double width) => LineBreaker.Shorten(text, TexFont.Normal, CaptionLines * width);

    public static double CaptionHeight(string text, double width) =>
        CaptionSkip + HeightOf($"Table 000: {Caption(text, width)} (Compact, part 00 of 00.)", TexFont.Normal, width);

    public static bool HoldsNotes(IEnumerable<string> notes) => FullHeightOf(notes) <= HighestNotes;

    public static double NotesHeight(IEnumerable<string> notes) => SourceHeight + (HoldsNotes(notes) ? FullHeightOf(notes) : 0);

    public static double HeightOf(string text, TexFont font, double width) =>
        LineBreaker.Wrap(text, font, Fill * width).Length * font.Leading;

    private static double FullHeightOf(IEnumerable<string> notes) => HeightOf(string.Join(' ', notes), TexFont.Footnote, NotesWidth);
}
