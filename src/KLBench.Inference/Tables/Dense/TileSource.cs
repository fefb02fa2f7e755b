using System.Buffers;

namespace KLBench.Inference;

/// <summary>
/// One table of a dense join, a tile at a time. A table that has all the tile's variables is used in place. Any other
/// is spread out to full tiles, which are cached, as are the sums that flow back to it.
/// </summary>
internal sealed class TileSource<T, TMath> : IDisposable
    where TMath : ITileMath<T>
{
    private const int CachedEntries = 1 << 15;

    private readonly DenseTable table;
    private readonly Layout layout;
    private readonly double[]? marginal;
    private readonly int tileLength;
    private readonly bool isInPlace;

    // For each slot of the cache, the table's entry at which its run starts, or −1.
    private readonly int[] starts;

    // The slots' spread weights, end to end, and the sums that have flowed back to each.
    private readonly T[] tiles;
    private readonly double[] sums;

    // Room for one run of the table, before it is spread.
    private readonly T[] run;

    // Where the sums for the tile last read begin.
    private int offset;

    /// <param name="table">The weights.</param>
    /// <param name="layout">Where they lie.</param>
    /// <param name="marginal">Takes what is added to <see cref="Sums"/>; null on the way up.</param>
    /// <param name="log">Is told how the table is read.</param>
    public TileSource(DenseTable table, Layout layout, double[]? marginal, CodePathLog log)
    {
        this.table = table;
        this.layout = layout;
        this.marginal = marginal;
        tileLength = layout.Cells.Indices.Length;
        isInPlace = layout.Cells.Count == tileLength;
        int runs = layout.Terms.Count * layout.Tiles.Count;
        int slots = isInPlace ? 0 : Math.Clamp(CachedEntries / tileLength, 1, runs);
        log.Note(CodePath.SpreadTiles, !isInPlace);
        log.Note(CodePath.TilesOutgrowCache, !isInPlace && slots < runs);
        starts = new int[slots];
        Array.Fill(starts, -1);
        run = ArrayPool<T>.Shared.Rent(layout.Cells.Count);
        tiles = ArrayPool<T>.Shared.Rent(slots * tileLength);
        sums = ArrayPool<double>.Shared.Rent(marginal is null ? 0 : slots * tileLength);
    }

    /// <summary>The sums for the tile last read.</summary>
    public Span<double> Sums => (isInPlace ? marginal : sums).AsSpan(offset, tileLength);

    public ReadOnlySpan<T> Read(int tile, int term)
    {
        int start = layout.Start(tile, term);
        if (isInPlace)
        {
            offset = start;
            return TMath.Read(table, start, run.AsSpan(0, tileLength));
        }

        int slot = ((layout.Tiles.Indices[tile] * layout.Terms.Count) + layout.Terms.Indices[term]) % starts.Length;
        offset = slot * tileLength;
        if (starts[slot] != start)
        {
            Flush(slot);
            Load(slot, start);
        }

        return tiles.AsSpan(offset, tileLength);
    }

    /// <summary>Adds the cached sums to the marginal.</summary>
    public void Dispose()
    {
        for (int slot = 0; slot < starts.Length; slot++)
        {
            Flush(slot);
        }

        ArrayPool<T>.Shared.Return(run);
        ArrayPool<T>.Shared.Return(tiles);
        ArrayPool<double>.Shared.Return(sums);
    }

    private void Load(int slot, int start)
    {
        starts[slot] = start;
        ReadOnlySpan<T> source = TMath.Read(table, start, run.AsSpan(0, layout.Cells.Count));
        ReadOnlySpan<int> cells = layout.Cells.Indices;
        Span<T> spread = tiles.AsSpan(slot * tileLength, cells.Length);
        for (int cell = 0; cell < cells.Length; cell++)
        {
            spread[cell] = source[cells[cell]];
        }

        if (marginal is not null)
        {
            Sums.Clear();
        }
    }

    private void Flush(int slot)
    {
        if (marginal is null || starts[slot] < 0)
        {
            return;
        }

        ReadOnlySpan<int> cells = layout.Cells.Indices;
        ReadOnlySpan<double> cached = sums.AsSpan(slot * tileLength, cells.Length);
        Span<double> target = marginal.AsSpan(starts[slot], layout.Cells.Count);
        for (int cell = 0; cell < cells.Length; cell++)
        {
            target[cells[cell]] += cached[cell];
        }
    }
}
