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
    private readonly string[][] words;
    private readonly int[] states;
    private readonly int value;
    private readonly int? time;
    private readonly bool isInOrder;

    public Columns(Line header, TableShape shape, List<string> warnings)
    {
        this.header = header;
        this.shape = shape;
        names = Array.ConvertAll(header.Cells, ColumnNames.Simplify);
        words = Array.ConvertAll(header.Cells, ColumnNames.Split);
        int[] chosen = Choose();
        (states, value) = (chosen[..^1], chosen[^1]);
        isInOrder = chosen.SequenceEqual(Enumerable.Range(0, chosen.Length));
        CheckChosen(warnings);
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
        int? number = Find(shape.ValueNames, all) ?? FindWord(shape.Titles is null ? ["probability", "prob"] : ["cost"], all);

        // Where the number stands right after the states, their columns may have any names, even that of an index.
        bool areStatesFirst = number == shape.StateCount || (number is null && names.Length == shape.StateCount + 1);
        int[] pool = Array.FindAll(all, column => column != number);
        int?[] named = FindStates(areStatesFirst && shape.Titles is null ? pool[..shape.StateCount] : pool);
        named = [.. named.Select((column, role) => named.AsSpan(role + 1).Contains(column) ? null : column), number];
        IEnumerable<int> unclaimed = all.Where(column => !named.Contains(column));
        var free = new Queue<int>(unclaimed.OrderBy(column => areStatesFirst ? 0 : Rank(column)));
        return Array.ConvertAll(named, column => column ?? free.Dequeue());
    }

    private int?[] FindStates(int[] pool)
    {
        int? Titled(string title) => Array.IndexOf(header.Cells, title) is int column and >= 0 ? column : Find([title], pool);
        int? End(string[] known) => Find(known, pool) ?? FindWord(known, Array.FindAll(pool, column => !Has(column, ["time"])));
        return shape.Titles switch
        {
            [_] => [Find(["state"], pool)],
            { } titles => [.. titles.Select(Titled)],
            _ when Find(["row"], pool) is { } row && Find(["col", "column"], pool) is { } column => [row, column],
            _ => [End(ColumnNames.From), End(ColumnNames.To)],
        };
    }

    /// <summary>How unlikely a column is, by its name, to fill a place that no name has claimed.</summary>
    private int Rank(int column) => names[column] switch
    {
        _ when ColumnNames.Index.Contains(names[column]) => 3,
        "time" or "times" or "t" or "step" or "action" or "reward" or "count" => 2,
        "id" or "label" => 1,
        _ => IsIgnored(column) ? 2 : 0,
    };

    private bool IsIgnored(int column) =>
        ColumnNames.Index.Concat(ColumnNames.Identifier).Concat(ColumnNames.Notes).Contains(names[column]);

    private bool Has(int column, IEnumerable<string> known) => words[column].Intersect(known).Any();

    private int? FindWord(string[] known, int[] columns) =>
        known.SelectMany(word => columns.Where(column => Has(column, [word]))).Cast<int?>().FirstOrDefault();

    /// <summary>A column that fills a place by its position must not be called something else. R is the paper's cost.</summary>
    private void CheckChosen(List<string> warnings)
    {
        bool isReward = !Has(value, shape.ValueNames) && Has(value, ColumnNames.Reward.Except(["r"]));
        if (shape.Titles is not null && isReward)
        {
            throw header.Place.Error(
                $"the column '{header.Cells[value]}' would be taken for a cost. Change its sign, and call it cost.");
        }

        if (shape.Titles is null && (isReward || Has(value, ["cost", "costs", "penalty"])))
        {
            throw header.Place.Error($"the column '{header.Cells[value]}' would be taken for the probability. "
                + "Costs belong to states, and go in the table 'costs'.");
        }

        foreach (int column in states)
        {
            bool hasRival = Rank(column) == 1 && names.Where((_, other) => Rank(other) == 1 && !states.Contains(other)).Any();
            if (hasRival || Has(column, ["action", "actions"]))
            {
                warnings.Add($"{header.Place}: the column '{header.Cells[column]}' is read as a state.");
            }
        }
    }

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

        if (Has(column, ColumnNames.Action))
        {
            throw header.Place.Error($"{title} has no meaning here. KL control has no actions: give only the moves "
                + $"that happen when nobody steers. {Escape}");
        }

        if (Has(column, ColumnNames.Reward) || (shape.Titles is null && Has(column, ["cost", "costs", "penalty"])))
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
