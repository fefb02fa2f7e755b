using static System.FormattableString;

namespace KLBench.Problems.UserChain;

/// <summary>What a table is to hold.</summary>
/// <param name="Titles">The title of each component whose state a cost depends on. Null for transitions.</param>
internal sealed record TableShape(string[]? Titles)
{
    public int StateCount => Titles?.Length ?? 2;

    public string[] ValueNames => Titles is null ? ColumnNames.Probability : ColumnNames.Cost;
}

/// <summary>
/// Which columns hold the states, the number and the times. Those that a header does not name go by their order.
/// </summary>
internal sealed class Columns
{
    private readonly Line header;
    private readonly TableShape shape;
    private readonly string[] names;
    private readonly int[] states;
    private readonly int value;
    private readonly int? time;
    private readonly bool isInOrder;

    public Columns(Line header, TableShape shape, List<string> warnings)
    {
        this.header = header;
        this.shape = shape;
        names = Array.ConvertAll(header.Cells, ColumnNames.Simplify);
        int[] chosen = Choose();
        (states, value) = (chosen[..^1], chosen[^1]);
        isInOrder = chosen.SequenceEqual(Enumerable.Range(0, chosen.Length));
        if (shape.Titles is not null && ColumnNames.Reward.Contains(names[value]) && names[value] != "r")
        {
            throw header.Place.Error(
                $"the column '{header.Cells[value]}' would be taken for a cost. Change its sign, and call it cost.");
        }

        int[] others = [.. Enumerable.Range(0, names.Length).Except(chosen)];
        time = Find(ColumnNames.Time, others);
        foreach (int column in others.Where(column => column != time))
        {
            time = IsTime(column, warnings) ? column : time;
        }
    }

    /// <summary>Whether a further cell after the number, which the header does not cover, would be a time.</summary>
    public bool TakesUnnamedTime => isInOrder && names.Length == shape.StateCount + 1;

    public int Count => names.Length;

    public int ValueColumn => value;

    /// <summary>Whether some cell is the usual name of a column that the table needs.</summary>
    public static bool AreNamedIn(string[] cells, TableShape shape) =>
        cells.Length > shape.StateCount && cells.Select(ColumnNames.Simplify).Any(name =>
            shape.ValueNames.Contains(name) || name is "from" or "to" or "state" || shape.Titles?.Contains(name) == true);

    public Row Read(Line line, bool allowsComma)
    {
        if (line.Cells.Length > names.Length + header.EmptyCells)
        {
            throw line.Place.Error(Invariant(
                $"this row has {line.Cells.Length} cells, and the header has {names.Length}. Is there a decimal comma?"));
        }

        string Cell(int? column) => column < line.Cells.Length ? line.Cells[column.Value] : "";
        string[] cells = [.. states.Select(column => Cell(column)), Cell(value), Cell(time)];
        return Row.Parse(cells, states.Length, line.Place, allowsComma, time is { } named ? header.Cells[named] : null);
    }

    /// <summary>The column of each state, and then that of the number.</summary>
    private int[] Choose()
    {
        int[] all = [.. Enumerable.Range(0, names.Length)];
        int? Titled(string title) => Array.IndexOf(header.Cells, title) is int column and >= 0 ? column : Find([title], all);
        int?[] named = shape.Titles is { } titles
            ? [.. titles.Length == 1 ? [Find(["state"], all)] : titles.Select(Titled), Find(shape.ValueNames, all)]
            : [Find(ColumnNames.From, all), Find(ColumnNames.To, all), Find(shape.ValueNames, all)];
        named = [.. named.Select((column, role) => named.AsSpan(role + 1).Contains(column) ? null : column)];

        // Where the number stands right after the states, a state's column may have any name, even that of an index.
        bool areStatesFirst = named[^1] == shape.StateCount
            || (named[^1] is null && names.Length == shape.StateCount + 1);
        bool IsSpare(int column) => !areStatesFirst && (IsIgnored(column) || IsTimeOrOther(column));
        var free = new Queue<int>(all.Where(column => !named.Contains(column)).OrderBy(IsSpare));
        return Array.ConvertAll(named, column => column ?? free.Dequeue());
    }

    private bool IsIgnored(int column) => ColumnNames.Index.Contains(names[column]) || ColumnNames.Notes.Contains(names[column]);

    private bool IsTimeOrOther(int column) =>
        names[column] is "time" or "times" or "t" or "step" or "action" or "reward" or "count";

    private int? Find(string[] known, int[] columns) =>
        known.SelectMany(name => columns.Where(column => names[column].Equals(name, StringComparison.OrdinalIgnoreCase)))
            .Cast<int?>().FirstOrDefault();

    /// <summary>Decides on a column that has no use by its name.</summary>
    private bool IsTime(int column, List<string> warnings)
    {
        string title = $"the column '{header.Cells[column]}'";
        const string Escape = "If it is only a remark, call it notes.";
        if (IsIgnored(column))
        {
            return false;
        }

        if (ColumnNames.Action.Contains(names[column]))
        {
            throw header.Place.Error($"{title} has no meaning here. KL control has no actions: give only the moves "
                + $"that happen when nobody steers. {Escape}");
        }

        if (ColumnNames.Reward.Contains(names[column])
            || (shape.Titles is null && names[column] is "cost" or "costs" or "penalty"))
        {
            throw header.Place.Error($"{title} has no meaning here. Costs belong to states, and go in the table 'costs', "
                + $"with a reward as a negative cost. {Escape}");
        }

        bool isKnown = ColumnNames.Statistics.Contains(names[column]) || shape.ValueNames.Contains(names[column]);
        bool isTime = time is null && isInOrder && column == value + 1 && !isKnown;
        warnings.Add(isTime
            ? $"{header.Place}: {title} is read as the times at which each row holds. If that is right, call it time. {Escape}"
            : $"{header.Place}: {title} is ignored.");
        return isTime;
    }
}
