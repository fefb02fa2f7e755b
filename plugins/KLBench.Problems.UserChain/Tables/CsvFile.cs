using KLBench.Formats;
using nietras.SeparatedValues;

namespace KLBench.Problems.UserChain;

/// <summary>One line of a table, without its trailing empty cells.</summary>
internal sealed record Line(string[] Cells, Place Place)
{
    /// <summary>How many empty cells followed.</summary>
    public int EmptyCells { get; init; }
}

/// <summary>Splits a file into cells as spreadsheets save it: at commas, semicolons, tabs, bars or spaces.</summary>
internal sealed class CsvFile
{
    private readonly string text;

    /// <param name="path">The file.</param>
    /// <param name="fewestCells">The cells that a row needs.</param>
    public CsvFile(string path, int fewestCells)
    {
        Path = path;
        text = TextFile.ReadStrictly(path);
        Separator = FindSeparator(fewestCells);
    }

    public string Path { get; }

    public char Separator { get; }

    /// <summary>Whether a comma may stand for the decimal point.</summary>
    public bool AllowsComma => Separator != ',';

    /// <summary>The lines that are not empty.</summary>
    public IEnumerable<Line> Lines()
    {
        using SepReader reader = Guard(() => Sep.New(Separator)
            .Reader(options =>
                options with { HasHeader = false, Unescape = true, DisableColCountCheck = true, Trim = SepTrim.Outer })
            .FromText(text));
        while (Guard(() => Next(reader)) is { } line)
        {
            if (line.Cells.Length > 0)
            {
                yield return line;
            }
        }
    }

    private char FindSeparator(int fewestCells)
    {
        static string WithoutQuoted(string line) =>
            string.Concat(line.Split('"').Select((piece, index) => index % 2 == 0 ? piece : "_"));

        string[] lines = [.. text[..Math.Min(text.Length, 10_000)]
            .Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(WithoutQuoted)];
        int Count(char candidate) => lines.Count(line => line.Contains(candidate, StringComparison.Ordinal));

        // A comma may be a decimal one, so it wins only if the others are rare. Spaces count only where nothing else serves.
        char mark = ";\t|".FirstOrDefault(candidate => 2 * Count(candidate) > Count(','), ',');
        string[] rows = Array.FindAll(lines, line => !line.StartsWith('#'));
        bool needsSpaces = rows.All(line => !line.Contains(mark, StringComparison.Ordinal))
            || (rows.All(line => line.Split(mark).Length < fewestCells)
                && rows.Any(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length >= fewestCells));
        return needsSpaces ? ' ' : mark;
    }

    private Line? Next(SepReader reader)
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
        cells = Separator == ' ' ? Array.FindAll(cells, cell => cell.Length > 0) : count == cells.Length ? cells : cells[..count];

        // The reader looks at the first row ahead of time, and then reports the line after it.
        return new Line(cells, new Place(Path, row.RowIndex == 0 ? 1 : row.LineNumberFrom))
        {
            EmptyCells = Separator == ' ' ? 0 : row.ColCount - count,
        };
    }

    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException or ArgumentException)
        {
            throw new InputException($"{Path}: this is not a table. Is a quote left open?", error);
        }
    }
}
