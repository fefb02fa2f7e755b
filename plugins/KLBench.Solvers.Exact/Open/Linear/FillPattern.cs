using CSparse;
using CSparse.Double;
using CSparse.Ordering;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The entries that Gaussian elimination makes in a network's matrix, in the order of approximate minimum degree (Amestoy, Davis
/// and Duff, 1996). The pattern is made symmetric, so one list of rows serves a column of L and a row of U.
/// </summary>
internal sealed class FillPattern
{
    // For an entry: its row, and L and U as wide weights.
    private const double BytesPerEntry = 36;

    private FillPattern(int[] order, int[] starts, int arcs)
    {
        Order = order;
        Starts = starts;
        Rows = new int[starts[^1]];
        Slots = new int[arcs];
    }

    /// <summary>The state that is eliminated in each step.</summary>
    public int[] Order { get; }

    /// <summary>Where each step's rows begin.</summary>
    public int[] Starts { get; }

    /// <summary>The later steps that each step touches, ascending.</summary>
    public int[] Rows { get; }

    /// <summary>For each arc: twice its entry, plus 1 if it is in U. For a loop, the complement of its step.</summary>
    public int[] Slots { get; }

    /// <summary>The products that it takes to fill one of the two factors.</summary>
    public double Products { get; private init; }

    /// <summary>Null if elimination would take more products or more memory than is given.</summary>
    public static FillPattern? Of(Network network, double mostProducts, double mostBytes)
    {
        int count = network.Count;
        var matrix = new SparseMatrix(count, count, network.Probabilities, network.Targets, network.Starts);
        int[] order = AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA)[..count];
        var links = new Links(network, order);
        var starts = new int[count + 1];
        (double products, double entries) = (0, 0);
        double mostEntries = Math.Min(mostBytes / BytesPerEntry, Array.MaxLength / 2);
        for (int row = 0; row < count; row++)
        {
            foreach (int column in links.ColumnsOf(row))
            {
                starts[column + 1]++;
                products += starts[column + 1];
                entries++;
            }

            if (products > mostProducts || entries > mostEntries)
            {
                return null;
            }
        }

        for (int column = 0; column < count; column++)
        {
            starts[column + 1] += starts[column];
        }

        var pattern = new FillPattern(order, starts, network.ArcCount) { Products = products };
        pattern.Fill(links);
        return pattern;
    }

    private void Fill(Links links)
    {
        int[] ends = [.. Starts];
        links.Rewind();
        for (int row = 0; row < Order.Length; row++)
        {
            foreach (int column in links.ColumnsOf(row))
            {
                Rows[ends[column]++] = row;
            }

            foreach ((int column, int arc, bool isUpper) in links.Into(row))
            {
                Slots[arc] = column == row ? ~row : (2 * (ends[column] - 1)) + (isUpper ? 1 : 0);
            }
        }
    }
}
