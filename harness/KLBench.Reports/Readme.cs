namespace KLBench.Reports;

/// <summary>Writes a report as one Markdown page that links to its files.</summary>
internal static class Readme
{
    private const int MostRows = 200;

    public static void Write(TextWriter text, Publication publication)
    {
        void Paragraph(string line) => text.Write($"\n{line}\n");

        text.WriteLine($"# {Markdown.Escape(publication.Title)}");
        Array.ForEach(publication.Alerts, alert => Paragraph($"> **{Markdown.Escape(alert)}**"));
        Array.ForEach(publication.Paragraphs, paragraph => Paragraph(Markdown.Paragraph(paragraph)));
        Paragraph($"[{ReportFolder.PageName}]({ReportFolder.PageName}) has every run.");
        foreach ((int index, Table table) in publication.Tables.Index())
        {
            text.Write(index == 0 ? "\n## Tables\n\n" : "\n");
            Markdown.Write(text, table, MostRows);
            Paragraph($"[Markdown](tables/{table.Name}.md) · [LaTeX](tables/{table.Name}.tex) · [CSV](tables/{table.Name}.csv)");
        }

        (string, DrawnFigure[])[] sections = [("Figures", publication.Charts), ("Solutions", publication.Pictures)];
        foreach ((string heading, DrawnFigure[] figures) in sections)
        {
            text.Write(figures.Length > 0 ? $"\n## {heading}\n" : "");
            foreach (DrawnFigure figure in figures)
            {
                Paragraph($"![{figure.Name}](figures/{figure.Name}.svg)");
                Paragraph($"{Markdown.Paragraph(figure.Caption)} [CSV](figures/{figure.Name}.csv)");
            }
        }

        Paragraph("## Provenance");
        foreach (Table table in publication.Provenance)
        {
            text.WriteLine();
            Markdown.Write(text, table, MostRows);
        }
    }
}
