using KLBench.Formats;
using nietras.SeparatedValues;

namespace KLBench.Problems.UserChain;

/// <summary>Reads a table as spreadsheets save it: with commas, semicolons or tabs, a header or none, and empty rows.</summary>
internal static class CsvRows
{
    public static IEnumerable<Row> Read(string path, int stateCount)
    {
        string text = TextFile.ReadStrictly(path);
        char separator = FindSeparator(text);
        using SepReader reader = Sep.New(separator)
            .Reader(options =>
                options with { HasHeader = false, Unescape = true, DisableColCountCheck = true, Trim = SepTrim.Outer })
            .FromText(text);
        bool hasData = false;
        bool hasHeader = false;
        bool hasTimeColumn = false;
        while (Next(reader, path) is (string[] cells, Place place))
        {
            // Before the data may stand titles, and one header, which has a word where the number belongs.
            bool isNumber = cells.Length > stateCount && Row.ParseNumber(cells[stateCount], separator != ',') is not null;
            bool isHeader = !hasData && !hasHeader && cells.Length > stateCount && !isNumber
                && !cells[stateCount].Any(char.IsAsciiDigit);
            bool isTitle = !hasData && !hasHeader && cells.Length == 1;
            hasHeader |= isHeader;
            if (isHeader)
            {
                CheckHeader(cells, place);
                hasTimeColumn = cells.Length > stateCount + 1;
            }
            else if (cells.Length > 0 && !isTitle && !(cells[0].StartsWith('#') && !isNumber))
            {
                hasData = true;
                if (separator == ',' && !hasTimeColumn && cells.Length == stateCount + 2 && cells[^2..].All(IsWhole))
                {
                    throw place.Error($"'{cells[^2]},{cells[^1]}' could be one number, or a number and a time. "
                        + "Use a decimal point, or add a header with a time column.");
                }

                yield return Row.Parse(cells, stateCount, place, allowsComma: separator != ',');
            }
        }

        if (!hasData)
        {
            throw new InputException($"{path}: there are no rows in this table.");
        }
    }

    private static bool IsWhole(string cell) => cell.TrimStart('-').All(char.IsAsciiDigit);

    /// <summary>Columns go by their position, so a header that says otherwise must not be ignored.</summary>
    private static void CheckHeader(string[] cells, Place place)
    {
        if (cells[0].ToLowerInvariant() is "to" or "next" or "target" or "time")
        {
            throw place.Error(
                $"the first column is '{cells[0]}'. The columns must be in the order: states (from, to), number, time.");
        }
    }

    private static char FindSeparator(string text)
    {
        string[] lines = text[..Math.Min(text.Length, 10_000)].Split(
            '\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        int Lines(char candidate) => lines.Count(line => line.Split('"').Where((_, piece) => piece % 2 == 0)
            .Any(piece => piece.Contains(candidate, StringComparison.Ordinal)));

        // A comma may be a decimal one, so it wins only if the others are rare.
        return ";\t|".FirstOrDefault(candidate => 2 * Lines(candidate) > Lines(','), ',');
    }

    /// <summary>The next row without its trailing empty cells, or null at the end.</summary>
    private static (string[] Cells, Place Place)? Next(SepReader reader, string path)
    {
        try
        {
            if (!reader.MoveNext())
            {
                return null;
            }

            SepReader.Row row = reader.Current;
            var cells = new string[row.ColCount];
            for (int column = 0; column < cells.Length; column++)
            {
                cells[column] = row[column].Span.Trim().ToString();
            }

            int count = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

            // The reader looks at the first row ahead of time, and then reports the line after it.
            int line = row.RowIndex == 0 ? 1 : row.LineNumberFrom;
            return (count == cells.Length ? cells : cells[..count], new Place(path, line));
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException or ArgumentException)
        {
            throw new InputException($"{path}: this is not a table. Is a quote left open?", error);
        }
    }
}
