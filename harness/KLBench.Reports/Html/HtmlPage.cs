using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;

namespace KLBench.Reports;

/// <summary>Writes a report as one page. Its tables travel as JSON, and its script shows a hundred rows at a time.</summary>
internal static class HtmlPage
{
    // The page can load nothing, whatever is in it.
    private const string Policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

    public static void Write(TextWriter text, Publication publication)
    {
        string title = WebUtility.HtmlEncode(publication.Title);
        JsonArray grids = [];
        string Place(JsonObject grid)
        {
            grids.Add(grid);
            return FormattableString.Invariant($"<div data-grid=\"{grids.Count - 1}\"></div>");
        }

        string Grids(Table[] tables) => string.Concat(tables.Select(GridOf).Select(Place));
        string Shown(Section section) =>
            Fold(section.Id, section.Heading, section.IsFolded, Grids(section.Tables) + Gallery(section.Figures));
        string[] sections =
        [
            .. Section.Of(publication).Select(Shown),
            Fold("runs", "Runs", isFolded: true, Place(RunGrid.Of(publication.Records))),
            Fold("provenance", "Provenance", isFolded: true, Grids(publication.Provenance)),
        ];
        text.Write($"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <title>{title}</title>
            <style>{Resources.Text("page.css")}</style>
            </head>
            <body>
            <h1>{title}</h1>
            {string.Concat(publication.Alerts.Select(alert => $"<p class=\"alert\">{WebUtility.HtmlEncode(alert)}</p>"))}
            {string.Concat(publication.Paragraphs.Select(paragraph => $"<p>{WebUtility.HtmlEncode(paragraph)}</p>"))}
            <noscript><p>The tables need JavaScript. README.md has them too.</p></noscript>
            {string.Join('\n', sections)}
            <script type="application/json" id="data">{grids.ToJsonString()}</script>
            <script>{Resources.Text("page.js")}</script>
            </body>
            </html>

            """.ReplaceLineEndings("\n"));
    }

    private static string Fold(string id, string heading, bool isFolded, string body) =>
        $"<details id=\"{id}\"{(isFolded ? "" : " open")}><summary><h2>{heading}</h2></summary>{body}</details>";

    private static string Gallery(DrawnFigure[] figures) =>
        figures.Length == 0 ? "" : $"<div class=\"gallery\">{string.Concat(figures.Select(Captioned))}</div>";

    private static string Captioned(DrawnFigure figure)
    {
        using var svg = new StringWriter(CultureInfo.InvariantCulture);
        Svg.Write(svg, figure.Sheet, figure.Name);
        string caption = $"{WebUtility.HtmlEncode(figure.Caption)} <code>figures/{figure.Name}.pdf</code>";
        string width = Sheet.Number(figure.Sheet.Width);
        return $"<figure style=\"--width: {width}px\">{svg}<figcaption>{caption}</figcaption></figure>";
    }

    private static JsonObject GridOf(Table table)
    {
        static JsonNode CellOf(Cell cell) => cell.Estimate is not { } estimate ? cell.Text : new JsonObject
        {
            ["text"] = cell.Text,
            ["detail"] = cell.Detail,
            ["order"] = Math.Min(estimate.Value, double.MaxValue),
            ["best"] = cell.IsBest,
        };

        return new JsonObject
        {
            ["caption"] = table.Caption,
            ["notes"] = string.Join(' ', table.Notes),
            ["headers"] = new JsonArray([.. table.Columns.Select(column => (JsonNode)column.Header)]),
            ["figures"] = new JsonArray([.. table.Columns.Select(column => (JsonNode)column.IsMeasure)]),
            ["rows"] = new JsonArray([.. table.Rows.Select(row => new JsonArray([.. row.Select(CellOf)]))]),
        };
    }
}
