namespace KLBench.Reports;

/// <summary>Tables or figures under one heading.</summary>
internal sealed record Section(string Id, string Heading, bool IsFolded, Table[] Tables, DrawnFigure[] Figures)
{
    /// <summary>A report's sections that have something in them, the open ones first.</summary>
    public static Section[] Of(Publication publication)
    {
        Table[] Tables(bool isFolded) => Array.FindAll(publication.Tables, table => table.IsFolded == isFolded);
        DrawnFigure[] Charts(bool isFolded) => Array.FindAll(publication.Charts, chart => chart.IsFolded == isFolded);

        // The first table is the summary. The others may be long, and would push the figures out of sight.
        Table[] open = Tables(isFolded: false);
        Section[] sections =
        [
            new("tables", "Summary", IsFolded: false, [.. open.Take(1)], []),
            new("figures", "Figures", IsFolded: false, [], Charts(isFolded: false)),
            new("other-tables", "Tables", IsFolded: false, [.. open.Skip(1)], []),
            new("more-tables", "More tables", IsFolded: true, Tables(isFolded: true), []),
            new("more-figures", "More figures", IsFolded: true, [], Charts(isFolded: true)),
            new("solutions", "Solutions", publication.Pictures.Any(picture => picture.IsFolded), [], publication.Pictures),
        ];
        return [.. sections.Where(section => section.Tables.Length + section.Figures.Length > 0)
            .OrderBy(section => section.IsFolded)];
    }
}
