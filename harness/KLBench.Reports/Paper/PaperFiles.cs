namespace KLBench.Reports;

/// <summary>The files of a report that are for LaTeX.</summary>
internal static class PaperFiles
{
    public const string DocumentName = "report.tex";

    public static IEnumerable<(string Name, Action<TextWriter> Write)> Of(Publication publication)
    {
        PaperTable[] tables = [.. publication.Tables.Select(table => new PaperTable(table))];
        return
        [
            .. tables.SelectMany(table => table.Wide.Files.Concat(table.Compact.Files)),
            (DocumentName, text => PaperDocument.Write(text, publication, tables)),
        ];
    }
}
