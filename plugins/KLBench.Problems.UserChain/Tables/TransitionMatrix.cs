using System.Globalization;
using KLBench.Formats;
using static System.FormattableString;

namespace KLBench.Problems.UserChain;

/// <summary>A square table whose entry in row i and column j is the probability of moving from i to j.</summary>
internal sealed class TransitionMatrix
{
    private readonly Line[] lines;
    private readonly Line[] rows;
    private readonly string[]? rowLabels;
    private readonly string[]? columnLabels;
    private readonly bool allowsComma;

    private TransitionMatrix(Line[] lines, bool hasHeader, bool hasRowLabels, bool allowsComma)
    {
        this.lines = lines;
        this.allowsComma = allowsComma;
        Line[] body = hasHeader ? lines[1..] : lines;
        rows = hasRowLabels ? Array.ConvertAll(body, line => line with { Cells = line.Cells[1..] }) : body;
        rowLabels = hasRowLabels ? Array.ConvertAll(body, line => line.Cells[0]) : null;

        // The corner above the rows' labels may hold anything, or be left out.
        string[] header = lines[0].Cells;
        bool hasCorner = hasRowLabels && (header.Length > body.Length || !body.Any(line => line.Cells[0] == header[0]))
            && !(header.Length == body.Length && body.Any(line => line.Cells.Length > header.Length));
        columnLabels = hasHeader ? header[(hasCorner ? 1 : 0)..] : null;
    }

    public Place Place => lines[0].Place;

    /// <summary>Whether no row sums to more than 1.</summary>
    public bool IsStochastic => rows.All(row => !Sum(row.Cells).IsAboveOne);

    /// <summary>Whether its size or its labels rule out a list of moves, even one with a mistake in it.</summary>
    public bool IsUnmistakable => rows.Length > 4 || (rowLabels is not null && columnLabels?.Intersect(rowLabels).Any() == true);

    private bool IsSquare
    {
        get
        {
            bool AreDistinct(string[]? labels) => labels is null || labels.Distinct().Count() == labels.Length;
            int width = columnLabels?.Length ?? rows.Max(row => row.Cells.Length);
            bool namesRows = rowLabels is not null && columnLabels?.Except(rowLabels).Any() == false && width > 0;
            return (width == rows.Length || namesRows) && AreDistinct(rowLabels) && AreDistinct(columnLabels)
                && rows.All(row => row.Cells.Length <= width && row.Cells.All(cell => Number(cell) is not null));
        }
    }

    /// <summary>The matrix that some lines hold, with labels on either side or both or none. Null if they hold none.</summary>
    public static TransitionMatrix? Find(IEnumerable<Line> source, bool allowsComma)
    {
        // A long list of moves is not held: a matrix has about as many lines as cells in a line.
        const int SpareLines = 8;
        List<Line> lines = [];
        int widest = 0;
        foreach (Line line in source.Where(line => !line.Cells[0].StartsWith('#')))
        {
            widest = Math.Max(widest, line.Cells.Length);
            lines.Add(line);
            if (lines.Count > (2 * widest) + SpareLines)
            {
                return null;
            }
        }

        bool IsTitle(Line line) => line.Cells is [string only] && Row.ParseNumber(only, allowsComma) is null;
        Line[] table = [.. lines.SkipWhile(IsTitle)];
        bool mayBeHeader = table.Length > 1 && MayBeLabels(table[0].Cells, allowsComma);
        (bool Header, bool Labels)[] layouts = [(false, false), (false, true), (true, false), (true, true)];
        return layouts.Where(layout => table.Length > 0 && (mayBeHeader || !layout.Header))
            .Select(layout => new TransitionMatrix(table, layout.Header, layout.Labels, allowsComma))
            .Where(matrix => matrix.IsSquare)
            .OrderByDescending(matrix => matrix.IsStochastic)
            .FirstOrDefault() ?? (mayBeHeader ? FindByLabels(table, allowsComma) : null);
    }

    /// <summary>Whether the same lines also make sense as rows of from, to and probability.</summary>
    /// <param name="declared">The states that the chain file lists, if it does.</param>
    public bool CouldBeMoves(string[]? declared)
    {
        bool hasHeader = lines[0].Cells is [_, _, string third, ..] && Number(third) is null;
        Line[] moves = hasHeader ? lines[1..] : lines;
        HashSet<string> states = [.. declared ?? moves.Select(line => line.Cells[0])];
        return moves.All(line => line.Cells is [string source, string target, string probability, .. { Length: <= 1 }]
            && source.Length > 0 && states.Contains(source) && states.Contains(target)
            && Number(probability) <= 1 + RowSum.SmallGap);
    }

    /// <param name="declared">The states that the chain file lists, if it does. They name the rows of a bare matrix.</param>
    /// <param name="warnings">Takes what is odd.</param>
    public IEnumerable<Row> Moves(string[]? declared, List<string> warnings)
    {
        string[] sources = rowLabels ?? columnLabels ?? declared
            ?? [.. rows.Select((_, index) => index.ToString(CultureInfo.InvariantCulture))];
        if (sources.Length != rows.Length)
        {
            throw Place.Error(Invariant($"this matrix has {rows.Length} rows, and 'states' lists {sources.Length}."));
        }

        string[] to = columnLabels ?? sources;
        if (!to.Intersect(sources).Any())
        {
            warnings.Add($"{Place}: the columns have other labels than the rows, and are taken to be in the same order.");
            to = sources;
        }

        bool SumsToOne(int column) => Sum(rows.Select(row => row.Cells.ElementAtOrDefault(column) ?? "")).IsOne;
        if (!IsStochastic && Enumerable.Range(0, to.Length).All(SumsToOne))
        {
            throw Place.Error("this matrix's columns sum to 1, and its rows do not. Transpose it: a move goes from a row.");
        }

        // The diagonal is always listed, so that a state without moves still exists.
        return from pair in rows.Zip(sources)
               from entry in pair.First.Cells.Zip(to, (cell, target) => (Target: target, Cell: cell))
               let value = Number(entry.Cell) ?? 0
               where value != 0 || entry.Target == pair.Second
               select new Row([pair.Second, entry.Target], value, Times.Unstated, pair.First.Place)
               {
                   Rounding = RowSum.RoundingOf(entry.Cell),
               };
    }

    /// <summary>A table whose header repeats the words of one column is meant as a matrix, whatever else is in it.</summary>
    private static TransitionMatrix? FindByLabels(Line[] table, bool allowsComma)
    {
        string[] header = table[0].Cells;
        string Cell(Line line, int column) => line.Cells.ElementAtOrDefault(column) ?? "";
        foreach (int labelColumn in (int[])[0, table[1].Cells.Length - 1])
        {
            HashSet<string> labels = [.. table.Skip(1).Select(line => Cell(line, labelColumn))];
            int[] others = [.. Enumerable.Range(0, header.Length).Where(column => column != labelColumn)];
            int[] columns = Array.FindAll(others, column => !ColumnNames.Notes.Contains(ColumnNames.Simplify(header[column])));
            bool IsLabel(string cell) => labels.Contains(cell) && Row.ParseNumber(cell, allowsComma) is null;
            if (columns.Count(column => IsLabel(header[column])) < 2)
            {
                continue;
            }

            int[] order = [labelColumn, .. columns];
            Line[] kept = Array.ConvertAll(table, line => line with { Cells = Array.ConvertAll(order, at => Cell(line, at)) });
            var matrix = new TransitionMatrix(kept, hasHeader: true, hasRowLabels: true, allowsComma);
            return matrix.IsSquare ? matrix : throw matrix.Fault();
        }

        return null;
    }

    /// <summary>A header has a word or an empty corner, or else numbers that count up from 0 or 1.</summary>
    private static bool MayBeLabels(string[] cells, bool allowsComma)
    {
        bool IsWord(string cell) => Row.ParseNumber(cell, allowsComma) is null;
        bool CountsFrom(int first) => cells.Index().All(cell => cell.Item == Invariant($"{first + cell.Index}"));
        return cells.Any(IsWord) || CountsFrom(0) || CountsFrom(1);
    }

    private InputException Fault()
    {
        if (columnLabels?.Except(rowLabels ?? []).FirstOrDefault() is { } stray)
        {
            return Place.Error($"this matrix has a column '{stray}', and no such row. If it is only a remark, call it notes.");
        }

        return rows.SelectMany(row => row.Cells.Where(cell => Number(cell) is null).Select(cell =>
            row.Place.Error($"'{cell}' is not a number. Write it as 0.25, 1/4 or 25%."))).FirstOrDefault()
            ?? Place.Error("this matrix has two rows, or two columns, with the same label.");
    }

    private double? Number(string cell) => cell.Length == 0 ? 0 : Row.ParseNumber(cell, allowsComma);

    private RowSum Sum(IEnumerable<string> cells) =>
        RowSum.Of([.. cells.Select(cell => (Number(cell) ?? 0, RowSum.RoundingOf(cell)))]);
}
