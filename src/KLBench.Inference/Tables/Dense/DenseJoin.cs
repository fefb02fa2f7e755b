using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>A join of two dense tables. The product over the whole joint scope is never stored.</summary>
internal sealed class DenseJoin<TSemiring> : IStep
    where TSemiring : struct, ISemiring
{
    private readonly DenseTable left;
    private readonly DenseTable right;
    private readonly DenseTable result;
    private readonly Tiling tiling;
    private readonly Workspace workspace;
    private readonly bool isPlain;

    public DenseJoin(int[] sizes, Join join, DenseTable left, DenseTable right, Workspace workspace)
    {
        this.left = left;
        this.right = right;
        this.workspace = workspace;
        tiling = new Tiling(sizes, join);
        isPlain = DenseTable.CanMultiplyPlainly(left, right);
        workspace.Log.Note(CodePath.SeveralTiles, tiling.TileCount > 1);
        workspace.Log.Note(CodePath.WideJoin, !isPlain);
        if (isPlain)
        {
            double[] values = workspace.TakeDirty<double>(sizes.SizeOf(join.Kept));
            Extremes extremes = Collect<double, PlainMath>(values);
            result = new DenseTable(join.Kept, values, left.Scale * right.Scale, extremes, workspace.Log);
        }
        else
        {
            Wide[] values = workspace.TakeDirty<Wide>(sizes.SizeOf(join.Kept));
            Collect<Wide, WideMath>(values);
            result = new DenseTable(join.Kept, values, workspace);
        }
    }

    public Table Result => result;

    public void Distribute()
    {
        if (isPlain)
        {
            Distribute<double, PlainMath>((left.Scale * right.Scale / result.Scale).ToDouble());
        }
        else
        {
            Distribute<Wide, WideMath>(Wide.One);
        }
    }

    public void Draw(Selector selector)
    {
        Layout leftLayout = tiling.LayoutOf(left.Scope);
        Layout rightLayout = tiling.LayoutOf(right.Scope);
        left.Drawn = new int[selector.Count];
        right.Drawn = new int[selector.Count];
        for (int draw = 0; draw < selector.Count; draw++)
        {
            (int tile, int cell) = Math.DivRem(result.Drawn[draw], tiling.TileLength);
            for (int term = 0; term < tiling.TermCount; term++)
            {
                int leftEntry = leftLayout.Start(tile, term) + leftLayout.Cells.Indices[cell];
                int rightEntry = rightLayout.Start(tile, term) + rightLayout.Cells.Indices[cell];
                if (selector.Prefers(draw, left.WeightOf(leftEntry) * right.WeightOf(rightEntry)))
                {
                    (left.Drawn[draw], right.Drawn[draw]) = (leftEntry, rightEntry);
                }
            }
        }
    }

    private Extremes Collect<T, TMath>(T[] values)
        where TMath : ITileMath<T>
    {
        (Layout leftLayout, Layout rightLayout) = (tiling.LayoutOf(left.Scope), tiling.LayoutOf(right.Scope));
        Range[] pieces = tiling.Pieces();
        workspace.Log.Note(CodePath.SeveralPieces, pieces.Length > 1);
        var extremes = new Extremes[pieces.Length];
        Threads.For(workspace.Context, pieces.Length, piece =>
        {
            using var leftTiles = new TileSource<T, TMath>(left, leftLayout, marginal: null, workspace.Log);
            using var rightTiles = new TileSource<T, TMath>(right, rightLayout, marginal: null, workspace.Log);
            extremes[piece] = Collect(pieces[piece], leftTiles, rightTiles, values);
        });
        return extremes.Aggregate((first, second) => first.With(second));
    }

    /// <summary>Fills some tiles. Doubles are measured a tile at a time, while they are still in the cache.</summary>
    private Extremes Collect<T, TMath>(
        Range tiles, TileSource<T, TMath> leftTiles, TileSource<T, TMath> rightTiles, T[] values)
        where TMath : ITileMath<T>
    {
        double[]? doubles = values as double[];
        Extremes extremes = Extremes.None;
        for (int tile = tiles.Start.Value; tile < tiles.End.Value; tile++)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            int start = tile * tiling.TileLength;
            Span<T> sums = values.AsSpan(start, tiling.TileLength);
            sums.Clear();
            for (int term = 0; term < tiling.TermCount; term++)
            {
                TMath.AddProducts<TSemiring>(leftTiles.Read(tile, term), rightTiles.Read(tile, term), sums);
            }

            if (doubles is not null)
            {
                extremes = extremes.With(Extremes.Of(doubles.AsSpan(start, sums.Length)));
            }
        }

        return extremes;
    }

    /// <param name="factor">Turns a product of the inputs' stored values into the result's units.</param>
    private void Distribute<T, TMath>(T factor)
        where TMath : ITileMath<T>
    {
        (Layout leftLayout, Layout rightLayout) = (tiling.LayoutOf(left.Scope), tiling.LayoutOf(right.Scope));
        Range[] pieces = tiling.Pieces();
        while (!SharedMarginal.IsAffordable(leftLayout, pieces, tiling.Work)
            || !SharedMarginal.IsAffordable(rightLayout, pieces, tiling.Work))
        {
            workspace.Log.Note(CodePath.FewerPiecesDown);
            pieces = tiling.Pieces(most: pieces.Length / 2);
        }

        var leftSums = new SharedMarginal(left, leftLayout, pieces, workspace);
        var rightSums = new SharedMarginal(right, rightLayout, pieces, workspace);
        Threads.For(workspace.Context, pieces.Length, piece =>
        {
            using var leftTiles = new TileSource<T, TMath>(left, leftLayout, leftSums[piece], workspace.Log);
            using var rightTiles = new TileSource<T, TMath>(right, rightLayout, rightSums[piece], workspace.Log);
            Distribute(pieces[piece], leftTiles, rightTiles, factor);
        });
        leftSums.Merge();
        rightSums.Merge();
    }

    private void Distribute<T, TMath>(Range tiles, TileSource<T, TMath> leftTiles, TileSource<T, TMath> rightTiles, T factor)
        where TMath : ITileMath<T>
    {
        var ratios = new T[tiling.TileLength];
        for (int tile = tiles.Start.Value; tile < tiles.End.Value; tile++)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            int start = tile * tiling.TileLength;
            TMath.Divide(result.Marginal.AsSpan(start, ratios.Length), TMath.Read(result, start, ratios), factor, ratios);
            for (int term = 0; term < tiling.TermCount; term++)
            {
                ReadOnlySpan<T> leftTile = leftTiles.Read(tile, term);
                ReadOnlySpan<T> rightTile = rightTiles.Read(tile, term);
                TMath.Share(leftTile, rightTile, ratios, leftTiles.Sums, rightTiles.Sums);
            }
        }
    }
}
