using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>One probability block. A row belongs to the parent states that label it, wherever it stands.</summary>
internal sealed class BifTable
{
    private readonly BifVariable child;
    private readonly BifVariable[] parents;
    private readonly BifTokens tokens;
    private readonly int rowCount;
    private readonly Dictionary<int, double[]> rows = [];
    private double[]? fallback;

    public BifTable(BifVariable child, BifVariable[] parents, BifTokens tokens)
    {
        this.child = child;
        this.parents = parents;
        this.tokens = tokens;
        double count = SizeLimits.CountStates([.. parents.Select(parent => parent.States.Count)]);
        new SizeLimits().AddFilledTable(count * RowLength, tokens.Place);
        rowCount = (int)count;
    }

    private int RowLength => child.States.Count;

    public void ReadRow()
    {
        List<string> labels = tokens.NextWords("a parent's state", ')');
        if (labels.Count != parents.Length)
        {
            throw tokens.Place.Error(
                Invariant($"this row has {labels.Count} labels, and {child.Name} has {parents.Length} parents."));
        }

        int row = 0;
        foreach ((BifVariable parent, string label) in parents.Zip(labels))
        {
            row = parent.States.TryGetValue(label, out int state)
                ? (row * parent.States.Count) + state
                : throw tokens.Place.Error($"'{label}' is not a state of {parent.Name}.");
        }

        Add(row, ReadWeights(RowLength));
    }

    /// <summary>In a whole table the child changes slowest, and the last parent fastest.</summary>
    public void ReadAll()
    {
        double[] logWeights = ReadWeights(rowCount * RowLength);
        for (int row = 0; row < rowCount; row++)
        {
            Add(row, [.. Enumerable.Range(0, RowLength).Select(state => logWeights[(state * rowCount) + row])]);
        }
    }

    public void ReadDefault() => fallback = ReadWeights(RowLength);

    public Factor ToFactor(SizeLimits limits, Place place)
    {
        if (fallback is null && rows.Count < rowCount)
        {
            throw place.Error(Invariant($"the table of {child.Name} has {rows.Count} of its {rowCount} rows, and no default."));
        }

        limits.AddFilledTable((double)rowCount * RowLength, place);
        BifVariable[] scope = [.. parents, child];
        double[] logWeights = [.. Enumerable.Range(0, rowCount).SelectMany(row => rows.GetValueOrDefault(row) ?? fallback ?? [])];
        var table = FactorTable.Dense([.. scope.Select(variable => variable.States.Count)], logWeights);
        return new Factor([.. scope.Select(variable => variable.Index)], table);
    }

    private void Add(int row, double[] logWeights)
    {
        if (!rows.TryAdd(row, logWeights))
        {
            throw tokens.Place.Error($"this row of {child.Name} is given twice.");
        }
    }

    private double[] ReadWeights(int count)
    {
        var logWeights = new List<double>();
        while (!tokens.Accept(';'))
        {
            ReadOnlySpan<byte> token = tokens.NextBytes("a probability or ';'");
            logWeights.Add(Weights.ParseLog(token, tokens.Place));
            tokens.Accept(',');
        }

        string advice = logWeights.Count > count ? " Is there a decimal comma in place of a point?" : "";
        return logWeights.Count == count
            ? [.. logWeights]
            : throw tokens.Place.Error(
                Invariant($"expected {count} probabilities for {child.Name}, but found {logWeights.Count}.{advice}"));
    }
}
