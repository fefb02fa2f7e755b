using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>The body of one probability block. A row belongs to the parent states that label it, wherever it stands.</summary>
internal sealed class BifTable(Conditional table, Scanner tokens)
{
    private static readonly NameTable NoNames = new();

    private readonly WeightList weights = new(table.Place);
    private readonly int rowCount = (int)table.RowCount;

    // Where the weights of each labelled row begin, those of a whole table, and those of the default row.
    private readonly Dictionary<int, int> rowStarts = [];
    private int? wholeStart;
    private int? defaultStart;

    public Conditional Read()
    {
        string? function = null;
        tokens.Expect('{');
        while (!tokens.Accept('}'))
        {
            switch (tokens.Accept('(') ? "row" : tokens.ExpectKeyword("table", "default", "property"))
            {
                case "row":
                    ReadRow();
                    break;
                case "table":
                    int start = ReadWeights(rowCount * table.RowLength);
                    wholeStart = wholeStart is null && rowStarts.Count == 0 ? start : throw GivenTwice();
                    break;
                case "default":
                    defaultStart = ReadWeights(table.RowLength);
                    break;
                default:
                    function = tokens.NextFreeText().Trim().Split(' ', 2) is ["function", string name] ? name : function;
                    break;
            }
        }

        if ((wholeStart ?? defaultStart) is not null || rowStarts.Count == rowCount)
        {
            return table with { Weights = weights, EntryOf = EntryOf };
        }

        // A noisy node lists one row for each cause, from which its function would make the others.
        throw function is not null
            ? Network.Unsupported(table.Child.Name, $"noisy {function}", table.Place)
            : table.Place.Error(
                Invariant($"the table of {table.Child.Name} has {rowStarts.Count} of its {rowCount} rows, and no default."));
    }

    /// <summary>In a whole table the child changes slowest, and the last parent fastest.</summary>
    private int EntryOf(int row, int state) => wholeStart is { } start
        ? start + (state * rowCount) + row
        : rowStarts.GetValueOrDefault(row, defaultStart ?? 0) + state;

    private void ReadRow()
    {
        Node[] parents = table.Parents;
        NameTable StatesAt(int position) => position < parents.Length ? parents[position].States : NoNames;
        List<string> labels = tokens.NextNames(StatesAt, "a parent's state or ')'");
        if (labels.Count != parents.Length)
        {
            throw tokens.Place.Error(
                Invariant($"this row has {labels.Count} labels, and {table.Child.Name} has {parents.Length} parents."));
        }

        int row = 0;
        foreach ((Node parent, string label) in parents.Zip(labels))
        {
            int state = parent.States.Find(label) ?? throw tokens.Place.Error($"'{label}' is not a state of {parent.Name}.");
            row = (row * parent.States.Count) + state;
        }

        if (!rowStarts.TryAdd(row, ReadWeights(table.RowLength)) || wholeStart is not null)
        {
            throw GivenTwice();
        }
    }

    /// <summary>Returns where they begin.</summary>
    private int ReadWeights(int count)
    {
        int start = weights.Count;
        while (!tokens.Accept(';'))
        {
            ReadOnlySpan<byte> token = tokens.NextBytes("a probability or ';'");
            weights.Add(token, tokens.Place);
            tokens.Accept(',');
        }

        table.RequireCount(weights.Count - start, count, tokens.Place);
        return start;
    }

    private InputException GivenTwice() => tokens.Place.Error($"this row of {table.Child.Name} is given twice.");
}
