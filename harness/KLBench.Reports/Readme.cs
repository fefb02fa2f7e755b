namespace KLBench.Reports;

/// <summary>Writes a report as one Markdown page. Of a folded section it gives only the links.</summary>
internal sealed class Readme(TextWriter text)
{
    private const int MostRows = 200;

    public void Write(Publication publication)
    {
        text.WriteLine($"# {Markdown.Escape(publication.Title)}");
        Array.ForEach(publication.Alerts, alert => Paragraph($"> **{Markdown.Escape(alert)}**"));
        Array.ForEach(publication.Paragraphs, paragraph => Paragraph(Markdown.Paragraph(paragraph)));
        Paragraph($"[{ReportFolder.PageName}]({ReportFolder.PageName}) has every run, "
            + $"and [{PaperFiles.DocumentName}]({PaperFiles.DocumentName}) is for LaTeX.");
        foreach (Section section in Section.Of(publication))
        {
            Paragraph($"## {section.Heading}");
            Action<Section> write = section.IsFolded ? List : Show;
            write(section);
        }

        Paragraph("## Provenance");
        Array.ForEach(publication.Provenance, Show);
    }

    private static string LinksOf(Table table) =>
        $"[Markdown](tables/{table.Name}.md) · [LaTeX](tables/{table.Name}.tex) · [CSV](tables/{table.Name}.csv)";

    private static string LinksOf(DrawnFigure figure) => $"[PDF](figures/{figure.Name}.pdf) · [CSV](figures/{figure.Name}.csv)";

    private void Paragraph(string line) => text.Write($"\n{line}\n");

    private void Show(Section section)
    {
        foreach (Table table in section.Tables)
        {
            Show(table);
            Paragraph(LinksOf(table));
        }

        foreach (DrawnFigure figure in section.Figures)
        {
            Paragraph($"![{figure.Name}](figures/{figure.Name}.svg)");
            Paragraph($"{Markdown.Paragraph(figure.Caption)} {LinksOf(figure)}");
        }
    }

    private void Show(Table table)
    {
        text.WriteLine();
        Markdown.Write(text, table, MostRows);
    }

    private void List(Section section)
    {
        text.WriteLine();
        foreach (Table table in section.Tables)
        {
            text.WriteLine($"- {Markdown.Paragraph(table.Caption)} {LinksOf(table)}");
        }

        foreach (DrawnFigure figure in section.Figures)
        {
            text.WriteLine($"- [{figure.Name}](figures/{figure.Name}.svg) · {LinksOf(figure)}");
        }
    }
}
