namespace KLBench;

/// <summary>
/// The log weights of a factor. Joint states are indexed with the last variable changing fastest. A dense table has
/// an entry for every joint state; a sparse one lists some, and the rest have weight zero. Factors may share a table.
/// </summary>
public sealed class FactorTable
{
    private readonly int[] sizes;
    private readonly long[]? indices;
    private readonly double[] logWeights;

    private FactorTable(int[] sizes, long[]? indices, double[] logWeights)
    {
        foreach (double logWeight in logWeights)
        {
            if (double.IsNaN(logWeight) || double.IsPositiveInfinity(logWeight))
            {
                throw new ArgumentException("A log weight must be finite, or minus infinity for a zero.");
            }
        }

        this.sizes = sizes;
        this.indices = indices;
        this.logWeights = logWeights;
    }

    /// <summary>The number of states of each variable.</summary>
    public ReadOnlySpan<int> Sizes => sizes;

    /// <summary>The log weight of each entry, in ascending order of index. Minus infinity is a zero.</summary>
    public ReadOnlySpan<double> LogWeights => logWeights;

    /// <summary>Whether joint states may be missing from the entries.</summary>
    public bool IsSparse => indices is not null;

    /// <summary>A table with one log weight for every joint state.</summary>
    public static FactorTable Dense(ReadOnlySpan<int> sizes, ReadOnlySpan<double> logWeights)
    {
        long count = CountStates(sizes);
        if (logWeights.Length != count)
        {
            throw new ArgumentException($"The table needs {count} log weights, not {logWeights.Length}.");
        }

        return new FactorTable(sizes.ToArray(), null, logWeights.ToArray());
    }

    /// <summary>A table of the listed joint states, given by index and in any order.</summary>
    public static FactorTable Sparse(ReadOnlySpan<int> sizes, ReadOnlySpan<long> indices, ReadOnlySpan<double> logWeights)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(logWeights.Length, indices.Length);
        long count = CountStates(sizes);
        long[] sortedIndices = indices.ToArray();
        double[] sortedWeights = logWeights.ToArray();
        Array.Sort(sortedIndices, sortedWeights);
        long previous = -1;
        foreach (long index in sortedIndices)
        {
            if (index <= previous || index >= count)
            {
                throw new ArgumentException($"Entry {index} is repeated, or lies outside a table of {count} states.");
            }

            previous = index;
        }

        return new FactorTable(sizes.ToArray(), sortedIndices, sortedWeights);
    }

    /// <summary>A table of the listed joint states, given by each variable's state and in any order.</summary>
    public static FactorTable Sparse(ReadOnlySpan<int> sizes, IEnumerable<(int[] States, double LogWeight)> entries)
    {
        var indices = new List<long>();
        var logWeights = new List<double>();
        foreach ((int[] states, double logWeight) in entries)
        {
            indices.Add(Encode(sizes, states));
            logWeights.Add(logWeight);
        }

        return Sparse(sizes, [.. indices], [.. logWeights]);
    }

    /// <summary>The index of an entry's joint state.</summary>
    public long IndexOf(int entry) => indices is null ? entry : indices[entry];

    /// <summary>Writes each variable's state in an entry.</summary>
    public void GetStates(int entry, Span<int> states)
    {
        long rest = IndexOf(entry);
        for (int position = sizes.Length - 1; position >= 0; position--)
        {
            (rest, long state) = Math.DivRem(rest, sizes[position]);
            states[position] = (int)state;
        }
    }

    /// <summary>The entry that holds a joint state, or −1 if a sparse table does not list it.</summary>
    public int FindEntry(ReadOnlySpan<int> states)
    {
        long index = Encode(sizes, states);
        return indices is null ? (int)index : Math.Max(-1, Array.BinarySearch(indices, index));
    }

    private static long Encode(ReadOnlySpan<int> sizes, ReadOnlySpan<int> states)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(states.Length, sizes.Length);
        long index = 0;
        for (int position = 0; position < sizes.Length; position++)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(states[position]);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(states[position], sizes[position]);
            index = (index * sizes[position]) + states[position];
        }

        return index;
    }

    private static long CountStates(ReadOnlySpan<int> sizes)
    {
        long count = 1;
        foreach (int size in sizes)
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
            count = checked(count * size);
        }

        return count;
    }
}
