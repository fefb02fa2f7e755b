namespace KLBench.Reports;

/// <summary>How much of a caption and of notes a float of report.tex holds, and the height that they take, in points.</summary>
internal static class FloatText
{
    /// <summary>Of the text on a page of LaTeX's two-column article.</summary>
    public const double PageHeight = 550;

    /// <summary>Of a section's heading, which stands in the section's first float.</summary>
    public const double HeadingHeight = 32;

    /// <summary>Notes are as wide as their table, and at least this.</summary>
    public const double NotesWidth = 0.7 * FigureSize.Page;

    public const string NotesElsewhere = "Its notes are at the end.";

    private const int CaptionLines = 8;
    private const double HighestNotes = 150;
    private const double CaptionSkip = 14;
    private const double NotesSkip = 5;

    // TeX breaks lines by rules of its own, and may stretch its spaces.
    private const double Fill = 0.92;

    /// <summary>A caption, without its middle if it would crowd out what it describes.</summary>
    public static string Caption(string text, double width) => LineBreaker.Shorten(text, TexFont.Normal, CaptionLines * width);

    public static double CaptionHeight(string text, double width) =>
        CaptionSkip + HeightOf($"Table 000: {Caption(text, width)} (Compact, part 00 of 00.)", TexFont.Normal, width);

    public static bool HoldsNotes(IEnumerable<string> notes) =>
        HeightOf(string.Join(' ', notes), TexFont.Footnote, NotesWidth) <= HighestNotes;

    /// <summary>Notes end with the name of the table's file, in letters as wide as a digit.</summary>
    public static double NotesHeight(IEnumerable<string> notes, string name, double width)
    {
        string file = new('0', $"tables/{name}.compact.part-00.tex".Length);
        IEnumerable<string> held = HoldsNotes(notes) ? notes : [NotesElsewhere];
        return NotesSkip + HeightOf(string.Join(' ', held.Append(file)), TexFont.Footnote, width);
    }

    public static double HeightOf(string text, TexFont font, double width) =>
        LineBreaker.Wrap(text, font, Fill * width).Length * font.Leading;
}
