namespace KLBench.Solvers.Exact;

/// <summary>A network's arcs by the later of their two steps, and the elimination tree that follows (Liu, 1990).</summary>
internal sealed class Links
{
    private readonly int[] starts;
    private readonly (int Column, int Arc, bool IsUpper)[] links;
    private readonly int[] parents;
    private readonly int[] lastRows;
    private readonly int[] columns;

    public Links(Network network, int[] order)
    {
        int count = network.Count;
        var steps = new int[count];
        for (int step = 0; step < count; step++)
        {
            steps[order[step]] = step;
        }

        starts = new int[count + 2];
        for (int state = 0; state < count; state++)
        {
            for (int arc = network.Starts[state]; arc < network.Starts[state + 1]; arc++)
            {
                starts[Math.Max(steps[state], steps[network.Targets[arc]]) + 2]++;
            }
        }

        for (int step = 0; step <= count; step++)
        {
            starts[step + 1] += starts[step];
        }

        links = new (int, int, bool)[network.ArcCount];
        for (int state = 0; state < count; state++)
        {
            for (int arc = network.Starts[state]; arc < network.Starts[state + 1]; arc++)
            {
                (int from, int to) = (steps[state], steps[network.Targets[arc]]);
                links[starts[Math.Max(from, to) + 1]++] = (Math.Min(from, to), arc, from < to);
            }
        }

        (parents, lastRows, columns) = (new int[count], new int[count], new int[count]);
        Array.Fill(parents, -1);
        Rewind();
    }

    public ReadOnlySpan<(int Column, int Arc, bool IsUpper)> Into(int row) => links.AsSpan(starts[row]..starts[row + 1]);

    /// <summary>Lets the rows be asked for again from the first.</summary>
    public void Rewind() => Array.Fill(lastRows, -1);

    /// <summary>The columns of a row of L: those on the tree's paths up from its links. Rows are asked for in order.</summary>
    public ReadOnlySpan<int> ColumnsOf(int row)
    {
        int count = 0;
        lastRows[row] = row;
        foreach ((int first, _, _) in Into(row))
        {
            for (int column = first; lastRows[column] != row; column = parents[column])
            {
                lastRows[column] = row;
                parents[column] = parents[column] < 0 ? row : parents[column];
                columns[count++] = column;
            }
        }

        return columns.AsSpan(0, count);
    }
}
