using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>A table as a stack of matrices. Entry (i, j) of matrix b lies at Starts[b] + Rows[i] + Columns[j].</summary>
internal sealed record Slices(int[] Starts, int[] Rows, int[] Columns)
{
    private const int PerLine = 8;

    // A column in each line of the cache that a row may reach.
    private readonly int[] lines = [.. Columns.DistinctBy(column => column / PerLine), Columns[^1]];

    /// <summary>How many columns at a time lie side by side.</summary>
    public int Run { get; } = Columns.TakeWhile((offset, column) => offset == column).Count();

    /// <summary>A table need not have all the variables. It is then the same for every state of one that it lacks.</summary>
    public static Slices Of(int[] sizes, int[] scope, int[] stack, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns) =>
        new(Offsets(sizes, scope, stack), Offsets(sizes, scope, rows), Offsets(sizes, scope, columns));

    /// <summary>The rows lie far apart, and the processor does not follow so many by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchNext(double[] table, int matrix, int row)
    {
        if (matrix + 1 < Starts.Length && Starts[matrix + 1] / PerLine != Starts[matrix] / PerLine)
        {
            Span<double> next = table.AsSpan(Starts[matrix + 1] + Rows[row]);
            foreach (int column in lines)
            {
                Cache.Prefetch(ref next[column]);
            }
        }
    }

    /// <summary>What each joint state of some variables adds to an entry's index. The last changes fastest.</summary>
    private static int[] Offsets(int[] sizes, int[] scope, ReadOnlySpan<int> variables)
    {
        var offsets = new int[(int)sizes.SizeOf(variables)];
        int filled = 1;
        for (int position = variables.Length - 1; position >= 0; position--)
        {
            int place = Array.IndexOf(scope, variables[position]);
            int stride = place < 0 ? 0 : (int)sizes.SizeOf(scope.AsSpan(place + 1));
            int count = filled * sizes[variables[position]];
            for (int index = filled; index < count; index++)
            {
                offsets[index] = offsets[index - filled] + stride;
            }

            filled = count;
        }

        return offsets;
    }
}
