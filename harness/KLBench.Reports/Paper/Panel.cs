namespace KLBench.Reports;

/// <summary>Columns that stand side by side in one tabular. A table that is too wide has several, one under another.</summary>
/// <param name="style">How it is set.</param>
/// <param name="columns">From left to right.</param>
/// <param name="groups">Which rows belong together.</param>
/// <param name="gap">The space between two columns, in points.</param>
internal sealed class Panel(TableStyle style, SetColumn[] columns, RowGroups groups, double gap)
{
    // Booktabs' three rules, with the space that it leaves around them in a 10 pt document.
    private const double Rules = 11.2;

    private const double GroupSpace = 5;
    private const double RowSpace = 2.5;

    // The most by which an exponent, or an accent on a capital, rises above the strut.
    private const double Overshoot = 1.2;

    private readonly Dictionary<int, double> topHeights = [];

    /// <summary>In points, with the headings.</summary>
    public double Width => field > 0
        ? field
        : field = Headings.Values.SelectMany(lines => lines).Select(line => line.Width).Append(WidthOf(columns, gap)).Max();

    private Dictionary<string, Line[]> Headings =>
        field ??= groups.Headings.Distinct().ToDictionary(heading => heading, SetHeading);

    private Line[][] HeaderLines => field ??= [.. SetHeader()];

    /// <summary>At each index, the height of all rows above that one.</summary>
    private double[] Depths => field ??= SumHeights();

    /// <summary>Whether rows need space between them to show which lines belong to which.</summary>
    private bool HasTallRows { get; } = columns.Any(column => column.HasTallCells && !groups.IsLeading(column));

    public static double WidthOf(IReadOnlyList<SetColumn> columns, double gap) =>
        columns.Sum(column => column.Width) + (gap * (columns.Count - 1));

    /// <summary>The height of a tabular's lines, each of which has these cells.</summary>
    public static double HeightOf(IEnumerable<Line[]> lines, TexFont font) =>
        lines.Sum(cells => font.Leading + (cells.Any(cell => cell.IsTall) ? Overshoot : 0));

    /// <summary>The height of a tabular of the rows from the first up to the end.</summary>
    public double HeightOf(int first, int end)
    {
        if (!topHeights.TryGetValue(first, out double top))
        {
            top = topHeights[first] = Rules + HeightOf(HeaderLines.Concat(RowLines(first, isFirst: true)), style.Font);
        }

        return top + Depths[end] - Depths[first + 1];
    }

    public IEnumerable<string> Tabular(int first, int end)
    {
        static string Join(IEnumerable<Line> cells) => $@"{string.Join(" & ", cells.Select(cell => cell.Code))} \\".TrimStart();
        static string Kind(SetColumn column) =>
            column.Asides is null ? $"{column.Alignment}" : $@"r@{{\hspace{{{Latex.Points(SetColumn.AsideGap)}}}}}l";

        yield return $@"\begin{{tabular}}{{@{{}}{string.Concat(columns.Select(Kind))}@{{}}}}";
        yield return @"\toprule";
        foreach (Line[] line in HeaderLines)
        {
            yield return Join(line);
        }

        yield return @"\midrule";
        for (int row = first; row < end; row++)
        {
            if (SpaceAbove(row, row == first) is > 0 and double space)
            {
                yield return $@"\addlinespace[{Latex.Points(space)}]";
            }

            foreach (Line[] line in RowLines(row, row == first))
            {
                yield return Join(line);
            }
        }

        yield return @"\bottomrule";
        yield return @"\end{tabular}";
    }

    private double[] SumHeights()
    {
        double[] depths = new double[groups.RowCount + 1];
        for (int row = 0; row < groups.RowCount; row++)
        {
            depths[row + 1] = depths[row] + SpaceAbove(row, isFirst: false) + HeightOf(RowLines(row, isFirst: false), style.Font);
        }

        return depths;
    }

    private double SpaceAbove(int row, bool isFirst) =>
        isFirst ? 0
        : groups.StartsAt(row) && groups.AreApart ? GroupSpace
        : HasTallRows ? RowSpace
        : 0;

    private Line[] SetHeading(string heading)
    {
        double limit = Math.Max(WidthOf(columns, gap), FigureSize.Column);
        string span = FormattableString.Invariant($@"\multicolumn{{{columns.Sum(column => column.Span)}}}{{@{{}}l@{{}}}}");
        return [.. LineBreaker.Wrap(heading, style.Font, limit)
            .Select(text => Latex.Text(text, style.Font))
            .Select(line => line with { Code = $@"{span}{{\slshape {line.Code}}}" })];
    }

    /// <summary>Headers rest on the rule.</summary>
    private IEnumerable<Line[]> SetHeader()
    {
        Line Cell(SetColumn column, int fromEnd)
        {
            Line line = fromEnd <= column.Header.Length ? column.Header[^fromEnd] : Line.Empty;
            string kind = $"{(column == columns[0] ? "@{}" : "")}c{(column == columns[^1] ? "@{}" : "")}";
            string centred = FormattableString.Invariant($@"\multicolumn{{{column.Span}}}{{{kind}}}{{{line.Code}}}");
            return column.Asides is not null || (column.IsPadded && line != Line.Empty) ? line with { Code = centred } : line;
        }

        for (int fromEnd = columns.Max(column => column.Header.Length); fromEnd > 0; fromEnd--)
        {
            yield return [.. columns.Select(column => Cell(column, fromEnd))];
        }
    }

    /// <summary>What a group's rows share is said in its first row, and again at the top of a tabular.</summary>
    private IEnumerable<Line[]> RowLines(int row, bool isFirst)
    {
        bool opens = isFirst || groups.StartsAt(row);
        foreach (Line heading in opens && style.HasHeadings ? Headings[groups.Headings[row]] : [])
        {
            yield return [heading];
        }

        Line[][] cells = [.. columns.Select(column => opens || !groups.IsLeading(column) ? column.Cells[row] : [])];
        IEnumerable<Line> Parts(SetColumn column, Line[] lines, int index)
        {
            Line line = index < lines.Length ? lines[index] : Line.Empty;
            return column.Asides is null ? [line] : [line, index == 0 ? column.Asides[row] : Line.Empty];
        }

        for (int index = 0; index < cells.Max(lines => lines.Length); index++)
        {
            yield return [.. columns.Zip(cells).SelectMany(cell => Parts(cell.First, cell.Second, index))];
        }
    }
}
