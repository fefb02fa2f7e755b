namespace KLBench.Inference;

/// <summary>A table made from a list of non-zero weights, and where each of those lies in it.</summary>
public sealed record Leaf(Table Table, int[] Entries)
{
    /// <summary>The place in the list that each draw takes.</summary>
    public int[] FindDrawn() => Conversion.Find(Entries, Table.Drawn);
}
