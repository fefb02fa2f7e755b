namespace KLBench.Inference;

/// <summary>
/// Splits a dense join's variables in three: those summed out, the outer kept ones, and the last kept ones, whose
/// joint states form a tile. The arithmetic is done on whole tiles, so it is vectorised whatever the scopes are.
/// </summary>
internal sealed class Tiling
{
    public const int SmallestTile = 128;

    private const int MostPieces = 16;
    private const int SmallestPiece = 1 << 17;

    private readonly int[] sizes;
    private readonly Join join;
    private readonly int outerCount;

    public Tiling(int[] sizes, Join join)
    {
        this.sizes = sizes;
        this.join = join;
        outerCount = join.Kept.Length;
        while (outerCount > 0 && TileLength < SmallestTile)
        {
            TileLength *= sizes[join.Kept[--outerCount]];
        }

        TermCount = (int)sizes.SizeOf(join.Summed);
        TileCount = (int)sizes.SizeOf(join.Kept.AsSpan(0, outerCount));
    }

    public int TileLength { get; } = 1;

    /// <summary>The tiles of the result.</summary>
    public int TileCount { get; }

    /// <summary>The products that are summed into each entry of the result.</summary>
    public int TermCount { get; }

    /// <summary>The products in the whole join.</summary>
    public double Work => (double)TileCount * TileLength * TermCount;

    /// <summary>
    /// Runs of tiles for threads to share, cut between states of the first variables. They depend on the join alone.
    /// </summary>
    public Range[] Pieces(int most = MostPieces)
    {
        int count = (int)Math.Clamp(Work / SmallestPiece, 1, most);
        int prefixes = 1;
        for (int position = 0; position < outerCount && prefixes < count; position++)
        {
            prefixes *= sizes[join.Kept[position]];
        }

        count = Math.Min(count, prefixes);
        int Edge(int piece) => (int)((long)piece * prefixes / count) * (TileCount / prefixes);
        return [.. Enumerable.Range(0, count).Select(piece => Edge(piece)..Edge(piece + 1))];
    }

    public Layout LayoutOf(int[] scope) => new(
        Project(join.Summed, scope),
        Project(join.Kept.AsSpan(0, outerCount), scope),
        Project(join.Kept.AsSpan(outerCount), scope));

    private Projection Project(ReadOnlySpan<int> variables, int[] scope)
    {
        var indices = new int[(int)sizes.SizeOf(variables)];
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

        return new Projection(indices, count);
    }
}

/// <summary>For each joint state of some variables, the index of the joint state of those that a table has.</summary>
internal readonly record struct Projection(int[] Indices, int Count);

/// <summary>Where a table's entries lie, seen from a join.</summary>
internal sealed record Layout(Projection Terms, Projection Tiles, Projection Cells)
{
    /// <summary>The first entry of the run that holds one tile's values for one term.</summary>
    public int Start(int tile, int term) => ((Terms.Indices[term] * Tiles.Count) + Tiles.Indices[tile]) * Cells.Count;
}
