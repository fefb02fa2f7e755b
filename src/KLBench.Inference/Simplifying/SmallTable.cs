using System.Numerics.Tensors;

namespace KLBench.Inference;

/// <summary>Dense log weights over a few variables, with the last changing fastest.</summary>
internal sealed class SmallTable(int[] scope, int[] sizes, double[] logs)
{
    // Rows that sum to 1 do so only to this, in floating point.
    private const double Rounding = 1e-14;

    public int[] Scope => scope;

    public int[] Sizes => sizes;

    public double[] Logs => logs;

    /// <summary>The product of some tables, over a scope that has all their variables.</summary>
    public static SmallTable Product(IEnumerable<SmallTable> tables, int[] scope, int[] allSizes)
    {
        var product = new double[(int)allSizes.SizeOf(scope)];
        foreach (SmallTable table in tables)
        {
            int[] entries = table.EntriesWithin(scope, allSizes);
            for (int entry = 0; entry < product.Length; entry++)
            {
                product[entry] += table.Logs[entries[entry]];
            }
        }

        return new SmallTable(scope, Array.ConvertAll(scope, variable => allSizes[variable]), product);
    }

    /// <summary>The sum over the last variable.</summary>
    public SmallTable SumOutLast() =>
        new(scope[..^1], sizes[..^1], [.. logs.Chunk(sizes[^1]).Select(terms => LogDomain.Sum(terms))]);

    /// <summary>The same function, without the variables on which it does not depend.</summary>
    public SmallTable Reduced()
    {
        for (int position = scope.Length - 1, stride = 1; position >= 0; stride *= sizes[position--])
        {
            if (Ignores(position, stride))
            {
                double[] kept = [.. logs.Where((_, entry) => entry / stride % sizes[position] == 0)];
                int[] Without(int[] list) => [.. list[..position], .. list[(position + 1)..]];
                return new SmallTable(Without(scope), Without(sizes), kept).Reduced();
            }
        }

        return this;
    }

    /// <summary>
    /// For a pair: the second variable's one state for each of the first's, if no two share one. Otherwise null.
    /// </summary>
    public int[]? Pairing()
    {
        if (sizes is not [int rows, int columns] || rows != columns || logs.Count(double.IsFinite) != rows)
        {
            return null;
        }

        int[] partners = [.. logs.Chunk(columns).Select(row => Array.FindIndex(row, double.IsFinite))];
        return partners.Order().SequenceEqual(Enumerable.Range(0, rows)) ? partners : null;
    }

    /// <summary>The table with one variable replaced by another, whose every state fixes the first one's.</summary>
    public SmallTable Substitute(int variable, int by, int[] stateOf, int[] allSizes)
    {
        int[] renamed = [.. scope.Select(member => member == variable ? by : member).Distinct()];
        int[] entries = EntriesWithin(renamed, allSizes, (variable, by, stateOf));
        return new(
            renamed, Array.ConvertAll(renamed, member => allSizes[member]), Array.ConvertAll(entries, entry => logs[entry]));
    }

    private bool Ignores(int position, int stride)
    {
        for (int entry = 0; entry < logs.Length; entry++)
        {
            double first = logs[entry - (entry / stride % sizes[position] * stride)];
            if (first != logs[entry] && !(Math.Abs(first - logs[entry]) <= Rounding))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>This table's entry for each joint state of a wider scope.</summary>
    private int[] EntriesWithin(int[] wider, int[] allSizes, (int Variable, int By, int[] StateOf)? swap = null)
    {
        int StrideOf(int variable) => Array.IndexOf(scope, variable) is int position and >= 0
            ? sizes[(position + 1)..].Aggregate(1, (product, size) => product * size)
            : 0;

        var entries = new int[(int)allSizes.SizeOf(wider)];
        for (int position = wider.Length - 1, done = 1; position >= 0; done *= allSizes[wider[position--]])
        {
            int stride = StrideOf(wider[position]);
            (int swapped, int[]? stateOf) = swap is { } pair && pair.By == wider[position]
                ? (StrideOf(pair.Variable), pair.StateOf)
                : default;

            // State 0 comes last, since the others are made from its entries as they were.
            for (int state = allSizes[wider[position]] - 1; state >= 0; state--)
            {
                int offset = (state * stride) + (swapped * stateOf?[state] ?? 0);
                TensorPrimitives.Add(entries.AsSpan(0, done), offset, entries.AsSpan(state * done, done));
            }
        }

        return entries;
    }
}
