using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>Where a table's entries lie, seen from a join.</summary>
internal sealed record Layout(Projection Terms, Projection Tiles, Projection Cells)
{
    /// <summary>Null if the table has all the tile's variables.</summary>
    public CellMap? Map { get; } = Cells.Count < Cells.Indices.Length ? new CellMap(Cells, Terms.Count * Tiles.Count) : null;

    /// <summary>The stretches of the table that each hold one tile's values for one term.</summary>
    public int Runs => Terms.Count * Tiles.Count;

    /// <summary>The runs that are read before the first is read again; all of them if it never is.</summary>
    public int Reuse { get; } = Terms.Count * (Array.IndexOf(Tiles.Indices, 0, 1) is int again and > 0 ? again : Tiles.Count);

    /// <summary>The first entry of a run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Start(int tile, int term) => ((Terms.Indices[term] * Tiles.Count) + Tiles.Indices[tile]) * Cells.Count;
}

/// <summary>For each joint state of some variables, the index of the joint state of those that a table has.</summary>
internal readonly record struct Projection(int[] Indices, int Count)
{
    public static Projection Of(int[] sizes, ReadOnlySpan<int> variables, int[] scope)
    {
        var indices = new int[(int)sizes.SizeOf(variables)];
        return new Projection(indices, Write(sizes, variables, scope, indices));
    }

    /// <summary>Writes the indices, and returns the count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(int[] sizes, ReadOnlySpan<int> variables, int[] scope, Span<int> indices)
    {
        indices[0] = 0;
        int filled = 1;
        int count = 1;
        for (int position = variables.Length - 1; position >= 0; position--)
        {
            int size = sizes[variables[position]];
            int stride = scope.AsSpan().Contains(variables[position]) ? count : 0;
            for (int index = filled; index < filled * size; index++)
            {
                indices[index] = indices[index - filled] + stride;
            }

            filled *= size;
            count *= stride > 0 ? size : 1;
        }

        return count;
    }
}
