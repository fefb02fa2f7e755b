namespace KLBench.Problems.UserChain;

/// <summary>Reads a CSV file that has a row for each move or cost, below any titles and a header.</summary>
internal sealed class CsvRows(CsvFile file, TableShape shape, List<string> warnings)
{
    // A header is looked for among this many lines.
    private const int MostTitles = 20;

    private readonly int stateCount = shape.StateCount;

    public IEnumerable<Row> Read()
    {
        Line[] top = [.. file.Lines().Take(MostTitles)];
        int headerAt = FindHeader(top);
        Columns? columns = headerAt < 0 ? null : new Columns(Tidy(top[headerAt]), shape, warnings);
        bool? hasRowNames = null;
        bool hasWarned = false;
        foreach (Line line in file.Lines().Skip(headerAt + 1).SkipWhile(line => columns is null && IsTitle(line)))
        {
            if (line.Cells[0].StartsWith('#') && !HasNumberAt(line, columns?.ValueColumn ?? stateCount))
            {
                continue;
            }

            hasRowNames ??= columns is not null && HasRowName(line, columns);
            Line row = hasRowNames.Value ? line with { Cells = line.Cells[1..] } : line;
            bool hasUnnamedTime = columns is { TakesUnnamedTime: true } && row.Cells.Length > columns.Count;
            if (hasUnnamedTime && !hasWarned)
            {
                warnings.Add($"{row.Place}: '{row.Cells[^1]}' has no header, and is read as a time. Call it time or notes.");
                hasWarned = true;
            }

            yield return columns is null || hasUnnamedTime ? ReadInOrder(row) : columns.Read(row, file.AllowsComma);
        }

        if (hasRowNames is null)
        {
            throw new InputException($"{file.Path}: there are no rows in this table.");
        }
    }

    private static bool IsWhole(string cell) => cell.TrimStart('-').All(char.IsAsciiDigit);

    private static bool IsTitle(Line line) => line.Cells.Length == 1;

    /// <summary>pandas calls columns without names 0, 1, 2, after any empty cell for its index. No probability is 2.</summary>
    private bool IsNumbered(Line line) => line.Cells is ["", "0", ..] || (shape.Titles is null && line.Cells is ["0", "1", "2"]);

    /// <summary>Takes away the mark of a header that is written as a comment, and names columns that have only numbers.</summary>
    private Line Tidy(Line header) => header.Cells switch
    {
        _ when IsNumbered(header) =>
            header with { Cells = Array.ConvertAll(header.Cells, cell => cell == "" ? "" : $"field {cell}") },
        ["#", .. string[] rest] when file.Separator == ' ' => header with { Cells = rest },
        _ => header,
    };

    /// <summary>The position of the header among the first lines, or −1.</summary>
    private int FindHeader(Line[] top)
    {
        Line[] wordy = [.. top.TakeWhile(line => !line.Cells.Any(cell => Row.ParseNumber(cell, file.AllowsComma) is not null))];
        if (Array.FindIndex(wordy, line => IsNamed(line) && !line.Cells[0].StartsWith('#')) is int named and >= 0)
        {
            // A title may hold such a name too, but a header has more of them.
            return wordy.Index().Skip(named).Where(entry => IsNamed(entry.Item)).MaxBy(entry => Known(entry.Item)).Index;
        }

        // Any other header has a word where the number belongs.
        bool MayBeHeader(Line line) => file.Separator == ' ' ? IsNamed(line) : IsWordy(line);
        bool IsComment(Line line) => line.Cells[0].StartsWith('#') && !HasNumberAt(line, stateCount);
        bool IsRemark(Line line) => IsTitle(line) || (IsComment(line) && !MayBeHeader(line));
        int first = Array.FindIndex(top, line => !IsRemark(line));
        return first >= 0 && (IsWordy(top[first]) || IsNumbered(top[first]) || (first < wordy.Length && IsNamed(top[first])))
            ? first
            : -1;
    }

    private bool IsNamed(Line line) => Columns.AreNamedIn(Tidy(line).Cells, shape);

    private int Known(Line line)
    {
        string[] known = [.. ColumnNames.From, .. ColumnNames.To, .. shape.ValueNames, "state"];
        return line.Cells.Select(ColumnNames.Simplify).Count(known.Contains);
    }

    private bool IsWordy(Line line) =>
        line.Cells.Length > stateCount && !HasNumberAt(line, stateCount) && !line.Cells[stateCount].Any(char.IsAsciiDigit);

    private bool HasNumberAt(Line line, int column) =>
        column < line.Cells.Length && Row.ParseNumber(line.Cells[column], file.AllowsComma) is not null;

    /// <summary>R's write.table puts a name before each row, and none above those names.</summary>
    private bool HasRowName(Line first, Columns columns) =>
        first.Cells.Length == columns.Count + 1
            && HasNumberAt(first, columns.ValueColumn + 1)
            && (!HasNumberAt(first, columns.ValueColumn) || !IsWhole(first.Cells[columns.ValueColumn + 1])
                || (file.Separator == ' ' && first.Cells[0] == "1"));

    private Row ReadInOrder(Line line)
    {
        string[] cells = line.Cells;
        return !file.AllowsComma && cells.Length == stateCount + 2 && cells[^2..].All(IsWhole)
            ? throw line.Place.Error($"'{cells[^2]},{cells[^1]}' could be one number, or a number and a time. "
                + "Use a decimal point, or add a header with a time column.")
            : Row.Parse(cells, stateCount, line.Place, file.AllowsComma);
    }
}
