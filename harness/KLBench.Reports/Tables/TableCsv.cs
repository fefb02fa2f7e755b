using KLBench.Harness;

namespace KLBench.Reports;

/// <summary>Writes a table with its figures in full, in the units of runs.csv. A figure that failures decide is inf.</summary>
internal static class TableCsv
{
    private static readonly string[] Parts = ["", "Low", "High", "Confidence", "Count", "IsBest"];

    public static void Write(TextWriter text, Table table)
    {
        static object?[] Values(Cell cell, Column column) => !column.IsMeasure ? [cell.Raw ?? cell.Text]
            : cell.Estimate is not { } estimate ? new object?[Parts.Length]
            : estimate.Confidence > 0
                ? [estimate.Value, estimate.Low, estimate.High, Math.Round(estimate.Confidence, 4), estimate.Count, cell.IsBest]
            : [estimate.Value, null, null, null, estimate.Count, cell.IsBest];

        string[] headers =
            [.. table.Columns.SelectMany(column => column.IsMeasure ? Parts.Select(part => column.Name + part) : [column.Name])];
        Csv.Write(text, headers, table.Rows.Select(row => row.Zip(table.Columns, Values).SelectMany(values => values)));
    }
}
