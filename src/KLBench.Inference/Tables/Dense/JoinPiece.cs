using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>One thread's work on a piece of a dense join. It owns its sources.</summary>
internal sealed class JoinPiece<T, TMath>(Tiling tiling, TileSource<T, TMath>[] sources, CancellationToken cancellation)
    : IDisposable
    where TMath : ITileMath<T>
{
    private readonly int length = tiling.TileLength;

    // With over two tables: the product of all but the last, and the sums that flow back to each of those.
    private readonly T[] product = ArrayPool<T>.Shared.Rent(sources.Length > 2 ? tiling.TileLength : 0);
    private readonly double[] joint = ArrayPool<double>.Shared.Rent(sources.Length > 2 ? tiling.TileLength : 0);

    /// <summary>Fills some tiles of the result. Doubles are measured while they are still in the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Extremes Collect<TSemiring>(Range tiles, T[] values, bool measures)
        where TSemiring : struct, ISemiring
    {
        const int MeasuredAtOnce = 2048;
        Extremes extremes = Extremes.None;
        int measured = tiles.Start.Value * length;
        for (int tile = tiles.Start.Value; tile < tiles.End.Value; tile++)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<T> sums = values.AsSpan(tile * length, length);
            FetchAhead(values as double[] ?? [], tile * length);
            TMath.Multiply(ReadAllButLast(tile, 0), sources[^1].Read(tile, 0), sums);
            for (int term = 1; term < tiling.TermCount; term++)
            {
                TMath.AddProducts<TSemiring>(ReadAllButLast(tile, term), sources[^1].Read(tile, term), sums);
            }

            int end = (tile + 1) * length;
            if (measures && (end - measured >= MeasuredAtOnce || tile == tiles.End.Value - 1))
            {
                extremes = extremes.With(Extremes.Of((values as double[]).AsSpan(measured..end)));
                measured = end;
            }
        }

        return extremes;
    }

    /// <param name="piece">The tiles and the terms.</param>
    /// <param name="result">The join's result, with its marginal.</param>
    /// <param name="factor">Turns a product of the inputs' stored values into the result's units.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Distribute(Piece piece, DenseTable result, T factor)
    {
        T[] room = ArrayPool<T>.Shared.Rent(length);
        Span<T> ratios = room.AsSpan(0, length);
        for (int tile = piece.Tiles.Start.Value; tile < piece.Tiles.End.Value; tile++)
        {
            cancellation.ThrowIfCancellationRequested();
            int start = tile * length;
            FetchAhead(result.Marginal, start);
            FetchAhead(result.Values, start);
            TMath.Divide(result.Marginal.AsSpan(start, length), TMath.Read(result, start, length, room), factor, ratios);
            for (int term = piece.Terms.Start.Value; term < piece.Terms.End.Value; term++)
            {
                Share(ReadAllButLast(tile, term), sources[^1].Read(tile, term), ratios);
            }
        }

        ArrayPool<T>.Shared.Return(room);
    }

    public void Dispose()
    {
        Array.ForEach(sources, source => source.Dispose());
        ArrayPool<T>.Shared.Return(product);
        ArrayPool<double>.Shared.Return(joint);
    }

    /// <summary>The processor loses track of the result among the inputs' runs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FetchAhead(double[] values, int start)
    {
        const int Ahead = 512;
        if (length <= Ahead && start < values.Length - (2 * Ahead))
        {
            Cache.Prefetch(values.AsSpan(start + Ahead, length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<T> ReadAllButLast(int tile, int term) =>
        sources.Length == 2 ? sources[0].Read(tile, term) : MultiplyAllButLast(tile, term);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<T> MultiplyAllButLast(int tile, int term)
    {
        ReadOnlySpan<T> first = sources[0].Read(tile, term);
        for (int source = 1; source < sources.Length - 1; source++)
        {
            TMath.Multiply(first, sources[source].Read(tile, term), product.AsSpan(0, length));
            first = product.AsSpan(0, length);
        }

        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Share(ReadOnlySpan<T> others, ReadOnlySpan<T> last, ReadOnlySpan<T> ratios)
    {
        if (sources.Length == 2)
        {
            TMath.Share(others, last, ratios, sources[0].Sums, sources[1].Sums);
            return;
        }

        Span<double> shared = joint.AsSpan(0, length);
        shared.Clear();
        TMath.Share(others, last, ratios, shared, sources[^1].Sums);
        foreach (TileSource<T, TMath> source in sources.AsSpan(..^1))
        {
            TensorPrimitives.Add(source.Sums, shared, source.Sums);
        }
    }
}
