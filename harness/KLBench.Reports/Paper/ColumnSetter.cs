using System.Text.RegularExpressions;

namespace KLBench.Reports;

/// <summary>Sets the columns of a table that may be so many points wide. Each is set once for each style.</summary>
internal sealed partial class ColumnSetter(Table table, double width)
{
    // A longer name loses its middle, so that every row fits a page.
    private const int MostLines = 8;

    private const double OutcomeShare = 0.25;
    private const double TightOutcomeShare = 0.19;
    private const double WidestHeader = 80;

    private readonly Dictionary<(int, TableStyle), SetColumn> known = [];
    private readonly Dictionary<(TexFont, bool), RowGroups> groups = [];
    private readonly Dictionary<(string Text, TexFont Font, bool IsBold), Line> figures = [];

    /// <summary>The initials of each outcome in the table, such as NC for not-converged.</summary>
    public IReadOnlyDictionary<string, string> Initials => field ??= FindInitials();

    /// <summary>The most that the table may have, in points.</summary>
    public double Width => width;

    public static string WithoutUnit(string header) => Unit().Replace(header, "");

    public RowGroups GroupsFor(TableStyle style) =>
        Remember(groups, (style.Font, style.HasHeadings), () => new RowGroups(table, style));

    public SetColumn Set(int index, TableStyle style)
    {
        Column column = table.Columns[index];

        // Without what makes no difference to this column.
        style = column.IsMeasure
            ? style with { HasHeadings = false, NameShare = 0 }
            : style with { HasHeadings = false, Intervals = IntervalPlace.Nowhere };
        return Remember(known, (index, style), () =>
        {
            Cell[] cells = [.. table.Rows.Select(row => row[index])];
            SetColumn set = column.Role switch
            {
                ColumnRole.Measure => OfFigures(column, cells, style),
                ColumnRole.Outcomes => OfOutcomes(column, cells, style),
                _ => OfNames(column, cells, style),
            };
            return WithHeader(set, style);
        });
    }

    private static TValue Remember<TKey, TValue>(Dictionary<TKey, TValue> memory, TKey key, Func<TValue> make)
        where TKey : notnull => memory.TryGetValue(key, out TValue? value) ? value : memory[key] = make();

    private static Line[] Lines(string text, TexFont font, double limit) =>
        [.. LineBreaker.Wrap(text, font, limit).Select(line => Latex.Text(line, font))];

    /// <summary>Reads what <see cref="Results.DescribeOthers"/> wrote.</summary>
    private static IEnumerable<(string Count, string Outcome)> OutcomesOf(Cell cell) => cell.Text
        .Split(", ", StringSplitOptions.RemoveEmptyEntries)
        .Select(item => item.Split(' ', 2))
        .Select(words => (words[0], words[1]));

    private SetColumn OfFigures(Column column, Cell[] cells, TableStyle style)
    {
        string DetailOf(Cell cell) => style.Intervals == IntervalPlace.Nowhere ? cell.Count : cell.Detail;
        static Line Smaller(Line line) => line.Code.Length == 0 ? line : line with { Code = $@"{{\scriptsize {line.Code}}}" };

        Line[] values = [.. cells.Select(cell => Figure(cell.Text, style.Font, cell.IsBest))];
        Line[] details = [.. cells.Select(cell => Smaller(Figure(DetailOf(cell), TexFont.Script)))];
        bool hasDetails = details.Any(detail => detail.Code.Length > 0);
        if (hasDetails && style.Intervals != IntervalPlace.Beside)
        {
            static Line[] Stack(Line value, Line detail) => detail.Code.Length > 0 ? [value, detail] : [value];
            return new SetColumn(column, 'r', [], [.. values.Zip(details, Stack)]);
        }

        Line[] blanks = [.. Padding(cells, style.Font)];
        return new SetColumn(column, 'r', [], [.. values.Zip(blanks, (value, blank) => (Line[])[value + blank])])
        {
            Asides = hasDetails ? details : null,
            IsPadded = blanks.Any(blank => blank != Line.Empty),
        };
    }

    /// <summary>The blank after each figure that brings its decimal point under the others. A word starts at the units.</summary>
    private static IEnumerable<Line> Padding(Cell[] cells, TexFont font)
    {
        Line Blank(string text) => text.Length == 0 ? Line.Empty : new Line($@"\hphantom{{{text}}}", font.WidthOf(text));

        int most = cells.Max(cell => Decimal().Match(cell.Text).Groups[1].Length);
        string fraction = most == 0 ? "" : $".{new string('0', most - 1)}";
        bool hasMinus = cells.Any(cell => cell.Text.Contains("e-", StringComparison.Ordinal));
        Line After(string text)
        {
            if (Decimal().Match(text) is { Success: true } number)
            {
                return Blank(fraction[number.Groups[1].Length..]);
            }

            if (hasMinus && PositivePower().IsMatch(text))
            {
                return Latex.BlankMinus();
            }

            double rest = Math.Floor(font.WidthOf($"0{fraction}") - font.WidthOf(text));
            return rest > 0 ? new Line($@"\hspace*{{{Latex.Points(rest)}}}", rest) : Line.Empty;
        }

        return cells.Select(cell => After(cell.Text));
    }

    /// <summary>A header takes two lines with its unit, or three where room is short, and no word is broken needlessly.</summary>
    private static SetColumn WithHeader(SetColumn set, TableStyle style)
    {
        TexFont font = style.Font;
        string header = LineBreaker.Shorten(set.Column.Header, font, 4 * WidestHeader);
        string polished = Latex.Polish(header);
        Match unit = Unit().Match(set.Column.IsMeasure ? polished : "");
        string[] parts = unit.Success ? [polished[..unit.Index], unit.Groups[1].Value] : [polished];
        Line[] Broken(double limit) => [.. parts.SelectMany(part => Lines(part, font, limit))];

        double body = set.BodyWidth;
        double limit = Math.Max(body, Math.Min(WidestHeader, polished.Split(' ').Max(font.WidthOf)));
        while (limit < WidestHeader && Broken(limit).Length > (style.IsTight ? 3 : 2))
        {
            limit++;
        }

        Line[] lines = Broken(limit);
        return set with
        {
            Header = lines,
            Width = Math.Max(body, lines.Max(line => line.Width)),
            IsShortened = set.IsShortened || header != set.Column.Header,
        };
    }

    [GeneratedRegex(@"^-?[0-9]+(\.[0-9]+)?$")]
    private static partial Regex Decimal();

    [GeneratedRegex("[0-9]e[0-9]")]
    private static partial Regex PositivePower();

    [GeneratedRegex(@" (\(\w+\))$")]
    private static partial Regex Unit();

    private Line Figure(string text, TexFont font, bool isBold = false) =>
        Remember(figures, (text, font, isBold), () => Latex.Figures(text, font, isBold));

    private SetColumn OfNames(Column column, Cell[] cells, TableStyle style)
    {
        double limit = style.NameShare * width;
        bool isNumeric = column.Role != ColumnRole.Text && cells.All(cell => Field.AsNumber(cell.Text) is not null);
        string TextOf(Cell cell) => cell.Text switch
        {
            "" => "–",
            ['-', .. string size] when isNumeric => $"−{size}",
            string text => text,
        };

        // Further lines of a name are indented, or they would look like rows.
        Line indent = column.Role == ColumnRole.Field && !isNumeric ? new(@"\enspace{}", style.Font.WidthOf("0")) : Line.Empty;
        Line[] Hanging(string name) =>
            [.. Lines(name, style.Font, limit - indent.Width).Select((line, index) => index == 0 ? line : indent + line)];

        string[] names = [.. cells.Select(TextOf)];
        string[] shown = LineBreaker.Shorten(names, style.Font, MostLines * limit);
        return new SetColumn(column, isNumeric ? 'r' : 'l', [], [.. shown.Select(Hanging)])
        {
            IsShortened = !shown.SequenceEqual(names),
        };
    }

    private SetColumn OfOutcomes(Column column, Cell[] cells, TableStyle style)
    {
        string TextOf(Cell cell) => string.Join(", ", OutcomesOf(cell)
            .Select(item => $"{item.Count}{TexGlyphs.Tie}{(style.IsTight ? Initials[item.Outcome] : item.Outcome)}"));

        string[] texts = [.. cells.Select(TextOf)];
        double longestWord = texts.SelectMany(text => text.Split(' ')).Max(style.Font.WidthOf);
        double limit = Math.Max(longestWord, (style.IsTight ? TightOutcomeShare : OutcomeShare) * width);
        return new SetColumn(column, 'l', [], [.. texts.Select(text => Lines(text, style.Font, limit))]);
    }

    private Dictionary<string, string> FindInitials()
    {
        int index = Array.FindIndex(table.Columns, column => column.Role == ColumnRole.Outcomes);
        IEnumerable<string> outcomes = index < 0
            ? []
            : table.Rows.SelectMany(row => OutcomesOf(row[index])).Select(item => item.Outcome);
        Dictionary<string, string> initials = [];
        foreach (string outcome in outcomes.Distinct())
        {
            IEnumerable<string> words = outcome.Split(' ', '-').Where(word => word is not ("the" or "and"));
            string letters = string.Concat(words.Select(word => char.ToUpperInvariant(word[0])));
            while (initials.ContainsValue(letters))
            {
                letters += "*";
            }

            initials[outcome] = letters;
        }

        return initials;
    }
}
