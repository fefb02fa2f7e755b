namespace KLBench.Reports;

/// <summary>A table in both its forms, each of which leaves room in its float for the caption and the notes.</summary>
internal sealed class PaperTable(Table table)
{
    // For the caption and the notes of a user's own float, in points.
    private const double LeastWideRoom = 80;
    private const double LeastCompactRoom = 110;

    public Table Table => table;

    public TableForm Wide => field ??= MakeWide();

    public TableForm Compact => field ??= MakeCompact();

    /// <summary>The height that its caption and its notes take across the page, at most.</summary>
    public double WideRoom => FloatText.CaptionHeight(table.Caption, FigureSize.Page) + FloatText.NotesHeight(table.Notes);

    private TableForm MakeWide()
    {
        double height = FloatText.Room - Math.Max(LeastWideRoom - FloatText.HeadingHeight, WideRoom);
        return new TableForm(TableFitter.ForPage(table, height), $"tables/{table.Name}", height);
    }

    private TableForm MakeCompact()
    {
        double text = FloatText.CaptionHeight(table.Caption, FigureSize.Column) + FloatText.SourceHeight;
        double height = FloatText.Room - Math.Max(LeastCompactRoom - FloatText.HeadingHeight, text);
        return new TableForm(TableFitter.ForColumn(table, height), $"tables/{table.Name}.compact", height);
    }
}
