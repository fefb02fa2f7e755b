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
    public Piece[] Pieces(int most = MostPieces)
    {
        int count = (int)Math.Clamp(Work / SmallestPiece, 1, most);
        int prefixes = 1;
        for (int position = 0; position < outerCount && prefixes < count; position++)
        {
            prefixes *= sizes[join.Kept[position]];
        }

        count = Math.Min(count, prefixes);
        int Edge(int piece) => (int)((long)piece * prefixes / count) * (TileCount / prefixes);
        var pieces = new Piece[count];
        for (int piece = 0; piece < count; piece++)
        {
            pieces[piece] = new Piece(Edge(piece)..Edge(piece + 1), 0..TermCount);
        }

        return pieces;
    }

    /// <summary>
    /// For the way down: all tiles, cut between states of the first summed variable, which every table of a bucket has.
    /// Each piece goes over the whole result, so they are few.
    /// </summary>
    public Piece[] PiecesOfTerms()
    {
        const int FewestTerms = 8;
        int states = join.SummedCount == 0 ? 1 : sizes[join.Summed[0]];
        int count = Math.Min(states, Math.Clamp(TermCount / FewestTerms, 2, MostPieces));
        int Edge(int piece) => (int)((long)piece * states / count) * (TermCount / states);
        return [.. Enumerable.Range(0, count).Select(piece => new Piece(0..TileCount, Edge(piece)..Edge(piece + 1)))];
    }

    public Layout LayoutOf(int[] scope) => new(
        Projection.Of(sizes, join.Summed, scope),
        Projection.Of(sizes, join.Kept.AsSpan(0, outerCount), scope),
        Projection.Of(sizes, join.Kept.AsSpan(outerCount), scope));
}

/// <summary>A share of a join's work.</summary>
internal readonly record struct Piece(Range Tiles, Range Terms);
