using System.Text.RegularExpressions;
using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>Writes tables and text as Markdown in which no name can become markup.</summary>
internal static partial class Markdown
{
    public static string Escape(string text) => Special().Replace(text.ReplaceLineEndings(" "), match => match.Value switch
    {
        "<" => "&lt;",
        ">" => "&gt;",
        "&" => "&amp;",
        string other => $"\\{other}",
    });

    /// <summary>Text that stands at the start of a line, where more things are markup.</summary>
    public static string Paragraph(string text) => LineStart().Replace(Escape(text.Trim()), @"$1\$2");

    public static void Write(TextWriter text, Table table, int mostRows = int.MaxValue)
    {
        void WriteRow(IEnumerable<string> cells) => text.WriteLine($"| {string.Join(" | ", cells)} |");

        text.WriteLine(Paragraph(table.Caption));
        text.WriteLine();
        WriteRow(table.Columns.Select(column => Escape(column.Header)));
        WriteRow(table.Columns.Select(column => column.IsMeasure ? "---:" : "---"));
        foreach (Cell[] row in table.Rows.Take(mostRows))
        {
            WriteRow(row.Select(cell =>
                $"{(cell.IsBest ? $"**{Escape(cell.Text)}**" : Escape(cell.Text))} {cell.Detail}".TrimEnd()));
        }

        string[] cut = table.Rows.Length > mostRows
            ? [$"The first {Figures.Count(mostRows)} of {Figures.Count(table.Rows.Length)} rows."]
            : [];
        if (cut.Length + table.Notes.Count > 0)
        {
            text.WriteLine();
            text.WriteLine(Paragraph(string.Join(' ', cut.Concat(table.Notes))));
        }
    }

    [GeneratedRegex(@"[\\`*_|\[\]<>&~$#]")]
    private static partial Regex Special();

    [GeneratedRegex(@"^(\d+(?=[.)](?: |$))|(?=[-+=]))(.)")]
    private static partial Regex LineStart();
}
