using System.Runtime.CompilerServices;

namespace KLBench.Numerics;

/// <summary>Rows of different lengths in one flat array.</summary>
public sealed class Ragged<T>
{
    private readonly int[] starts;

    /// <summary>Rows of the given lengths, filled with default values.</summary>
    /// <exception cref="InsufficientMemoryException">The rows do not fit in one array.</exception>
    public Ragged(int rowCount, Func<int, long> lengthOf)
    {
        starts = new int[rowCount + 1];
        long total = 0;
        for (int row = 0; row < rowCount; row++)
        {
            total += lengthOf(row);
            starts[row + 1] = total <= Array.MaxLength
                ? (int)total
                : throw new InsufficientMemoryException("The model has more entries than an array can hold.");
        }

        Values = new T[total];
    }

    private Ragged(int[] starts, T[] values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, starts[^1]);
        this.starts = starts;
        Values = values;
    }

    /// <summary>All rows, end to end.</summary>
    public T[] Values { get; }

    /// <summary>The number of rows.</summary>
    public int Count => starts.Length - 1;

    /// <summary>One row.</summary>
    public Span<T> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Values.AsSpan(starts[row], starts[row + 1] - starts[row]);
    }

    /// <summary>Where a row begins in <see cref="Values"/>. The row after the last begins at the end.</summary>
    public int Start(int row) => starts[row];

    /// <summary>New rows of the same lengths, filled with default values.</summary>
    public Ragged<TOther> Like<TOther>() => With(new TOther[Values.Length]);

    /// <summary>Rows of the same lengths over the given values, which are not copied.</summary>
    public Ragged<TOther> With<TOther>(TOther[] values) => new(starts, values);
}

/// <summary>Builds <see cref="Ragged{T}"/> indexes.</summary>
internal static class Ragged
{
    /// <summary>For each key from 0 up to <paramref name="keyCount"/>, the positions at which it occurs, ascending.</summary>
    public static Ragged<int> PositionsOf(ReadOnlySpan<int> keys, int keyCount)
    {
        var counts = new int[keyCount];
        foreach (int key in keys)
        {
            counts[key]++;
        }

        var positions = new Ragged<int>(keyCount, key => counts[key]);
        for (int position = keys.Length - 1; position >= 0; position--)
        {
            int key = keys[position];
            positions[key][--counts[key]] = position;
        }

        return positions;
    }

    /// <summary>The row of each position in <see cref="Ragged{T}.Values"/>.</summary>
    public static int[] RowOfEach<T>(Ragged<T> rows)
    {
        Ragged<int> owners = rows.Like<int>();
        for (int row = 0; row < rows.Count; row++)
        {
            owners[row].Fill(row);
        }

        return owners.Values;
    }
}
