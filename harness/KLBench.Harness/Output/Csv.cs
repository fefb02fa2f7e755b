using System.Globalization;
using nietras.SeparatedValues;

namespace KLBench.Harness;

/// <summary>Writes CSV with commas and decimal points in every locale.</summary>
internal static class Csv
{
    public static void Write(TextWriter text, IReadOnlyList<string> headers, IEnumerable<IEnumerable<object?>> rows)
    {
        using SepWriter writer = Sep.New(',')
            .Writer(options => options with { Escape = true, WriteHeader = false })
            .To(text, leaveOpen: true);
        foreach (IEnumerable<object?> cells in rows.Prepend(headers))
        {
            using SepWriter.Row row = writer.NewRow();
            foreach ((int column, object? cell) in cells.Index())
            {
                row[column].Set(Format(cell));
            }
        }
    }

    private static string Format(object? value) => value switch
    {
        bool truth => truth ? "true" : "false",
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",

        // A spreadsheet would run this as a formula. The apostrophe is its own mark for text.
        string text when text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
            && text.Any(letter => !"0123456789+-.,e ".Contains(letter)) => $"'{text}",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
