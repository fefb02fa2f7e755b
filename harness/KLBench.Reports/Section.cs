namespace KLBench.Reports;

/// <summary>Tables or figures under one heading.</summary>
internal sealed record Section(string Id, string Heading, bool IsFolded, Table[] Tables, DrawnFigure[] Figures)
{
    /// <summary>A report's sections that have something in them, the open ones first.</summary>
    public static Section[] Of(Publication publication)
    {
        Table[] Tables(bool isFolded) => Array.FindAll(publication.Tables, table => table.IsFolded == isFolded);
        DrawnFigure[] Charts(bool isFolded) => Array.FindAll(publication.Charts, chart => chart.IsFolded == isFolded);

        bool hasMoreTables = Tables(isFolded: true).Length > 0;
        Section[] sections =
        [
            new("tables", hasMoreTables ? "Summary" : "Tables", IsFolded: false, Tables(isFolded: false), []),
            new("figures", "Figures", IsFolded: false, [], Charts(isFolded: false)),
            new("more-tables", "Tables by problem", IsFolded: true, Tables(isFolded: true), []),
            new("more-figures", "More figures", IsFolded: true, [], Charts(isFolded: true)),
            new("solutions", "Solutions", publication.Pictures.Any(picture => picture.IsFolded), [], publication.Pictures),
        ];
        return [.. sections.Where(section => section.Tables.Length + section.Figures.Length > 0)
            .OrderBy(section => section.IsFolded)];
    }
}
