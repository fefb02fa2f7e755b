using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>A declared variable.</summary>
internal sealed record Node(string Name, int Index, NameTable States, Place Place);

/// <summary>p(child | parents). A row is a joint state of the parents, with the last changing fastest.</summary>
internal sealed record Conditional(Node Child, Node[] Parents, Place Place)
{
    public int RowLength => Child.States.Count;

    public double RowCount => SizeLimits.CountStates([.. Parents.Select(parent => parent.States.Count)]);

    public WeightList Weights { get; init; } = new(Place);

    /// <summary>Where <see cref="Weights"/> has the entry for a row and a state of the child.</summary>
    public Func<int, int, int> EntryOf { get; init; } = (_, _) => 0;

    /// <summary>For a whole table that goes row by row.</summary>
    public Conditional ByRows(WeightList weights)
    {
        RequireCount(weights.Count, RowCount * RowLength, Place);
        return this with { Weights = weights, EntryOf = (row, state) => (row * RowLength) + state };
    }

    /// <summary>For a whole table in which the child changes slowest.</summary>
    public Conditional ByStates(WeightList weights)
    {
        RequireCount(weights.Count, RowCount * RowLength, Place);
        int rows = (int)RowCount;
        return this with { Weights = weights, EntryOf = (row, state) => (state * rows) + row };
    }

    public void RequireCount(int found, double expected, Place place)
    {
        if (found != expected)
        {
            string advice = found > expected ? " Is there a decimal comma in place of a point?" : "";
            throw place.Error(Invariant($"expected {expected} probabilities for {Child.Name}, but found {found}.{advice}"));
        }
    }

    public Factor ToFactor()
    {
        var logWeights = new double[(int)RowCount * RowLength];
        for (int entry = 0; entry < logWeights.Length; entry++)
        {
            (int row, int state) = Math.DivRem(entry, RowLength);
            logWeights[entry] = Weights[EntryOf(row, state)];
        }

        Node[] scope = [.. Parents, Child];
        var table = FactorTable.Dense([.. scope.Select(node => node.States.Count)], logWeights);
        return new Factor([.. scope.Select(node => node.Index)], table);
    }
}
