using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// Finds a table's entries within a clique whose scope contains its own. The clique is cut into tiles, which are the joint states
/// of its last few variables, so that each state of its first variable has one row in each tile.
/// </summary>
internal sealed class TileReader
{
    private readonly int firstStride;
    private readonly (int Size, int Stride)[] outer;

    // Where each entry of a row is in the table. Null if they are all one entry, or follow each other.
    private readonly int[]? offsets;
    private readonly bool isConstant;

    /// <param name="table">The table.</param>
    /// <param name="scope">The clique's variables.</param>
    /// <param name="tileStart">The position of the first variable within tiles.</param>
    /// <param name="sizes">The states of every variable.</param>
    public TileReader(DenseLogs table, int[] scope, int tileStart, int[] sizes)
    {
        Table = table;
        int[] own = table.Strides(sizes);
        int[] strides =
            Array.ConvertAll(scope, variable => Array.BinarySearch(table.Scope, variable) is int at and >= 0 ? own[at] : 0);
        firstStride = strides[0];
        outer = [.. Enumerable.Range(1, tileStart - 1).Reverse().Select(position => (sizes[scope[position]], strides[position]))];
        isConstant = !strides.AsSpan(tileStart).ContainsAnyExcept(0);
        if (isConstant || !strides.AsSpan(tileStart).Contains(0))
        {
            return;
        }

        offsets = new int[scope[tileStart..].Aggregate(1, (count, variable) => count * sizes[variable])];
        for (int position = scope.Length - 1, done = 1; position >= tileStart; done *= sizes[scope[position--]])
        {
            for (int state = 1; state < sizes[scope[position]]; state++)
            {
                TensorPrimitives.Add(offsets.AsSpan(0, done), state * strides[position], offsets.AsSpan(state * done, done));
            }
        }
    }

    public DenseLogs Table { get; }

    /// <summary>Where a tile's first row begins in the table.</summary>
    public int StartOf(int tile)
    {
        int start = 0;
        foreach ((int size, int stride) in outer)
        {
            (tile, int state) = Math.DivRem(tile, size);
            start += state * stride;
        }

        return start;
    }

    /// <summary>row ← row + the table's entries.</summary>
    public void AddTo(Span<double> row, int start, int state)
    {
        ReadOnlySpan<double> values = Table.Values.AsSpan(start + (state * firstStride));
        if (offsets is not null)
        {
            ReadOnlySpan<int> places = offsets.AsSpan(0, row.Length);
            for (int entry = 0; entry < row.Length; entry++)
            {
                row[entry] += values[places[entry]];
            }
        }
        else if (isConstant)
        {
            TensorPrimitives.Add(row, values[0], row);
        }
        else
        {
            TensorPrimitives.Add(row, values[..row.Length], row);
        }
    }

    /// <summary>Adds each entry of a row to the entry of some totals, shaped like the table, that it falls on.</summary>
    public void SumInto(Span<double> totals, ReadOnlySpan<double> row, int start, int state)
    {
        totals = totals[(start + (state * firstStride))..];
        if (offsets is not null)
        {
            ReadOnlySpan<int> places = offsets.AsSpan(0, row.Length);
            for (int entry = 0; entry < row.Length; entry++)
            {
                totals[places[entry]] += row[entry];
            }
        }
        else if (isConstant)
        {
            totals[0] += FixedOrder.Sum(row);
        }
        else
        {
            TensorPrimitives.Add(totals[..row.Length], row, totals[..row.Length]);
        }
    }
}
