using System.Buffers;
using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>
/// One table of a dense join, a tile at a time. A table that has all the tile's variables is used in place. Any other
/// is spread out to full tiles, which are cached, as are the sums that flow back to it.
/// </summary>
internal sealed class TileSource<T, TMath> : IDisposable
    where TMath : ITileMath<T>
{
    private const int CachedEntries = 1 << 15;
    private const int FetchedEntries = 512;

    private readonly DenseTable table;
    private readonly Layout layout;
    private readonly double[]? marginal;
    private readonly int tileLength;
    private readonly CellMap? map;

    // How far ahead a table that is too large for the cache is fetched; 0 for any other.
    private readonly int tilesAhead;

    // For each slot of the cache, the table's entry at which its run starts, or −1. Their number is a power of 2.
    private readonly int[] starts;

    // The slots' spread weights, end to end, and the sums that have flowed back to each.
    private readonly T[] tiles;
    private readonly double[] sums;

    // Room for one run of the table before it is spread, and for its sums after they are folded.
    private readonly T[] run;
    private readonly double[] folded;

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
        map = layout.Map;
        int room = map?.Room ?? tileLength;
        int fitting = 1 << int.Log2(Math.Max(1, CachedEntries / tileLength));
        int slots = map is null ? 0 : Math.Min(fitting, 2 << int.Log2(Math.Max(1, layout.Runs - 1)));
        if (slots < layout.Runs && layout.Reuse > slots)
        {
            // Each tile would be gone before it was read again.
            slots = Math.Min(slots, 1);
        }

        bool isFetched = typeof(T) == typeof(double) && table.Length > CachedEntries && layout.Cells.Count <= FetchedEntries;
        tilesAhead = isFetched ? Math.Max(1, FetchedEntries / (layout.Terms.Count * layout.Cells.Count)) : 0;
        log.Note(CodePath.SpreadTiles, map is not null);
        log.Note(CodePath.GatheredTiles, map is { Gathers: true });
        log.Note(CodePath.TilesOutgrowCache, map is not null && slots < layout.Runs);
        starts = new int[slots];
        Array.Fill(starts, -1);
        run = ArrayPool<T>.Shared.Rent(typeof(T) == typeof(double) ? 0 : layout.Cells.Count);
        tiles = ArrayPool<T>.Shared.Rent(slots * room);
        sums = ArrayPool<double>.Shared.Rent(marginal is null ? 0 : slots * room);
        folded = ArrayPool<double>.Shared.Rent(marginal is null || map is null ? 0 : room);
    }

    /// <summary>The sums for the tile last read.</summary>
    public Span<double> Sums => (map is null ? marginal : sums).AsSpan(offset, tileLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> Read(int tile, int term)
    {
        int start = layout.Start(tile, term);
        if (tilesAhead > 0)
        {
            Fetch(Math.Min(tile + tilesAhead, layout.Tiles.Indices.Length - 1), term);
        }

        if (map is null)
        {
            offset = start;
            return TMath.Read(table, start, tileLength, run);
        }

        int slot = ((layout.Tiles.Indices[tile] * layout.Terms.Count) + layout.Terms.Indices[term]) & (starts.Length - 1);
        offset = slot * map.Room;
        if (starts[slot] != start)
        {
            Load(slot, start, map);
        }

        return tiles.AsSpan(offset, tileLength);
    }

    /// <summary>Adds the cached sums to the marginal.</summary>
    public void Dispose()
    {
        for (int slot = 0; map is not null && slot < starts.Length; slot++)
        {
            Flush(slot, map);
        }

        ArrayPool<T>.Shared.Return(run);
        ArrayPool<T>.Shared.Return(tiles);
        ArrayPool<double>.Shared.Return(sums);
        ArrayPool<double>.Shared.Return(folded);
    }

    /// <summary>The terms' runs lie far apart, and the processor does not follow so many by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fetch(int tile, int term)
    {
        if (layout.Tiles.Indices[tile] == layout.Tiles.Indices[tile - Math.Sign(tile)])
        {
            return;
        }

        int start = layout.Start(tile, term);
        Cache.Prefetch(table.Values.AsSpan(start, layout.Cells.Count));
        Cache.Prefetch(marginal is null ? [] : marginal.AsSpan(start, layout.Cells.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(int slot, int start, CellMap cells)
    {
        Flush(slot, cells);
        starts[slot] = start;
        if (typeof(T) == typeof(double))
        {
            cells.SpreadDoubles(table.Values.AsSpan(start), Unsafe.As<double[]>(tiles).AsSpan(offset, cells.Room));
        }
        else
        {
            cells.Spread(TMath.Read(table, start, layout.Cells.Count, run), tiles.AsSpan(offset));
        }

        if (marginal is not null)
        {
            Sums.Clear();
        }
    }

    private void Flush(int slot, CellMap cells)
    {
        if (marginal is not null && starts[slot] >= 0)
        {
            cells.Fold(sums.AsSpan(slot * cells.Room, cells.Room), marginal.AsSpan(starts[slot]), folded);
        }
    }
}
