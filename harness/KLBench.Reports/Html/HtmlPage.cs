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
        (string Id, string Heading, string Body)[] sections =
        [
            ("tables", "Tables", Grids(0, publication.Tables.Length)),
            ("figures", "Figures", DrawnFigures(publication.Charts)),
            ("solutions", "Solutions", DrawnFigures(publication.Pictures)),
            ("runs", "Runs", Grids(publication.Tables.Length, 1)),
            ("provenance", "Provenance", Grids(publication.Tables.Length + 1, publication.Provenance.Length)),
        ];
        sections = [.. sections.Where(section => section.Body.Length > 0)];
        JsonArray grids =
            [.. publication.Tables.Select(GridOf), RunGrid.Of(publication.Records), .. publication.Provenance.Select(GridOf)];
        text.Write($"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <title>{title}</title>
            <style>{Resource("page.css")}</style>
            </head>
            <body>
            <h1>{title}</h1>
            {string.Concat(publication.Alerts.Select(alert => $"<p class=\"alert\">{WebUtility.HtmlEncode(alert)}</p>"))}
            {string.Concat(publication.Paragraphs.Select(paragraph => $"<p>{WebUtility.HtmlEncode(paragraph)}</p>"))}
            <nav>{string.Concat(sections.Select(section => $"<a href=\"#{section.Id}\">{section.Heading}</a>"))}</nav>
            <noscript><p>The tables need JavaScript. README.md has them too.</p></noscript>
            {string.Join('\n', sections.Select(section => $"<section id=\"{section.Id}\"><h2>{section.Heading}</h2>{section.Body}</section>"))}
            <script type="application/json" id="data">{grids.ToJsonString()}</script>
            <script>{Resource("page.js")}</script>
            </body>
            </html>

            """.ReplaceLineEndings("\n"));
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream(name) ?? Stream.Null);
        return reader.ReadToEnd();
    }

    private static string Grids(int first, int count) =>
        string.Concat(
            Enumerable.Range(first, count).Select(index => FormattableString.Invariant($"<div data-grid=\"{index}\"></div>")));

    /// <summary>Each drawing numbers its clip paths from 1, and in one page they need names of their own.</summary>
    private static string DrawnFigures(DrawnFigure[] figures) => string.Concat(figures.Select(figure =>
    {
        string svg = figure.Svg.Replace("id=\"clipPath", $"id=\"{figure.Name}.", StringComparison.Ordinal)
            .Replace("\"url(#clipPath", $"\"url(#{figure.Name}.", StringComparison.Ordinal);
        return $"<figure>{svg}<figcaption>{WebUtility.HtmlEncode(figure.Caption)}</figcaption></figure>";
    }));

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
