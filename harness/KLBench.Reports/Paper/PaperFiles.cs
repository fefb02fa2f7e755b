namespace KLBench.Reports;

/// <summary>The files of a report that are for LaTeX.</summary>
internal static class PaperFiles
{
    public static IEnumerable<(string Name, Action<TextWriter> Write)> Of(Publication publication) =>
        publication.Tables.Select<Table, (string, Action<TextWriter>)>(table =>
            ($"tables/{table.Name}.tex", text => Latex.Write(text, table)));
}
