namespace KLBench.Inference;

/// <summary>The same weights in the other form.</summary>
/// <param name="source">The table that was converted.</param>
/// <param name="result">What it became.</param>
/// <param name="denseEntries">For each entry of the sparse one, the entry of the dense one.</param>
/// <param name="workspace">Holds the marginals.</param>
internal sealed class Conversion(Table source, Table result, int[] denseEntries, Workspace workspace) : IStep
{
    public Table Result => result;

    public void Distribute()
    {
        double[] marginal = source.StartMarginal(workspace);
        bool wasDense = source is DenseTable;
        for (int entry = 0; entry < denseEntries.Length; entry++)
        {
            (int from, int to) = wasDense ? (entry, denseEntries[entry]) : (denseEntries[entry], entry);
            marginal[to] = result.Marginal[from];
        }
    }

    public void Draw(Selector selector) =>
        source.Drawn = source is DenseTable
            ? [.. result.Drawn.Select(entry => denseEntries[entry])]
            : Find(denseEntries, result.Drawn);

    /// <summary>Where each wanted value lies among distinct values.</summary>
    public static int[] Find(int[] values, int[] wanted)
    {
        var places = wanted.Distinct().ToDictionary(value => value, _ => 0);
        for (int place = 0; place < values.Length; place++)
        {
            if (places.ContainsKey(values[place]))
            {
                places[values[place]] = place;
            }
        }

        return [.. wanted.Select(value => places[value])];
    }
}
