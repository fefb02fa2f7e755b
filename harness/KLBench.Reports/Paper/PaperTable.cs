namespace KLBench.Reports;

/// <summary>A table in both its forms, each of which leaves room in its float for the caption and the notes.</summary>
internal sealed class PaperTable(Table table)
{
    // For the caption in a user's own float, in points.
    private const double LeastRoom = 70;

    public Table Table => table;

    public TableForm Wide => field ??= MakeWide();

    public TableForm Compact => field ??= MakeCompact();

    /// <summary>The height that its caption and its notes take across the page, at most.</summary>
    public double WideRoom => FloatText.CaptionHeight(table.Caption, FigureSize.Page)
        + FloatText.NotesHeight(table.Notes, table.Name, FloatText.NotesWidth);

    private static double HeightBeside(double room) => FloatText.PageHeight - Math.Max(LeastRoom, room);

    private TableForm MakeWide()
    {
        double height = HeightBeside(WideRoom + (table.IsFolded ? FloatText.HeadingHeight : 0));
        return new TableForm(TableFitter.ForPage(table, height), $"tables/{table.Name}", height);
    }

    private TableForm MakeCompact()
    {
        double caption = FloatText.CaptionHeight(table.Caption, FigureSize.Column);
        double source = FloatText.NotesHeight([], table.Name, FigureSize.Column);
        double height = HeightBeside(FloatText.HeadingHeight + caption + source);
        return new TableForm(TableFitter.ForColumn(table, height), $"tables/{table.Name}.compact", height);
    }
}
