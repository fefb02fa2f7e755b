namespace KLBench.Reports;

/// <summary>A finished figure: its drawing, and the numbers behind it.</summary>
internal sealed record DrawnFigure(string Name, string Caption, Sheet Sheet, Action<TextWriter> WriteCsv)
{
    /// <summary>The size at which its text has the layout's font size.</summary>
    public FigureSize Size => new(Sheet.Width / Sheet.UnitsPerPoint, Sheet.Height / Sheet.UnitsPerPoint);

    /// <summary>Whether it is shown only to a reader who asks for more.</summary>
    public bool IsFolded { get; init; }

    /// <summary>Its lines of text with a letter that the PDF has to spell by number.</summary>
    public IEnumerable<string> Unprintable => Sheet.Shapes.OfType<TextLine>()
        .Where(line => !Lettering.Parts(line.Text).All(part => PdfFonts.CanShow(part.Text)))
        .Select(line => line.Text);

    public bool Says(string text) =>
        Sheet.Shapes.OfType<TextLine>().Any(line => text.StartsWith(line.Text, StringComparison.Ordinal));

    public static DrawnFigure Of(Chart chart, Looks looks) =>
        new(chart.Name, chart.Caption, Named(chart.Name, () => ChartPainter.Paint(chart, looks)), chart.WriteCsv)
        {
            IsFolded = chart.IsFolded,
        };

    public static DrawnFigure Of(Picture picture, string name, string caption, Layout layout) =>
        new(name, caption, Named(name, () => PicturePainter.Paint(picture, layout)), text => PictureCsv.Write(text, picture));

    private static Sheet Named(string name, Func<Sheet> paint)
    {
        try
        {
            return paint();
        }
        catch (InputException error)
        {
            throw new InputException($"The figure '{name}' cannot be drawn. {error.Message}", error);
        }
    }
}
