using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>A join of two dense tables. The product over the whole joint scope is never stored.</summary>
internal sealed class DenseJoin : IStep
{
    private readonly DenseTable left;
    private readonly DenseTable right;
    private readonly DenseTable result;
    private readonly Tiling tiling;
    private readonly Workspace workspace;
    private readonly bool isPlain;

    public DenseJoin(Plan plan, Join join, DenseTable left, DenseTable right, Workspace workspace, bool maximize)
    {
        this.left = left;
        this.right = right;
        this.workspace = workspace;
        tiling = new Tiling(plan, join);
        isPlain = DenseTable.CanMultiplyPlainly(left, right);
        if (isPlain)
        {
            double[] values = workspace.Take<double>(plan.SizeOf(join.Kept));
            Extremes extremes = Collect<double, PlainMath>(values, maximize);
            result = new DenseTable(join.Kept, values, left.Scale * right.Scale, extremes);
        }
        else
        {
            Wide[] values = workspace.Take<Wide>(plan.SizeOf(join.Kept));
            Collect<Wide, WideMath>(values, maximize);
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

    /// <summary>Fills the values. Doubles are measured a tile at a time, while they are still in the cache.</summary>
    private Extremes Collect<T, TMath>(T[] values, bool maximize)
        where TMath : ITileMath<T>
    {
        using var leftTiles = new TileSource<T, TMath>(left, tiling.LayoutOf(left.Scope), marginal: null);
        using var rightTiles = new TileSource<T, TMath>(right, tiling.LayoutOf(right.Scope), marginal: null);
        double[]? doubles = values as double[];
        Extremes extremes = Extremes.None;
        for (int tile = 0; tile < tiling.TileCount; tile++)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            int start = tile * tiling.TileLength;
            Span<T> sums = values.AsSpan(start, tiling.TileLength);
            for (int term = 0; term < tiling.TermCount; term++)
            {
                if (maximize)
                {
                    TMath.KeepLargerProducts(leftTiles.Read(tile, term), rightTiles.Read(tile, term), sums);
                }
                else
                {
                    TMath.AddProducts(leftTiles.Read(tile, term), rightTiles.Read(tile, term), sums);
                }
            }

            extremes = doubles is null ? extremes : extremes.With(Extremes.Of(doubles.AsSpan(start, sums.Length)));
        }

        return extremes;
    }

    /// <param name="factor">Turns a product of the inputs' stored values into the result's units.</param>
    private void Distribute<T, TMath>(T factor)
        where TMath : ITileMath<T>
    {
        using var leftTiles = new TileSource<T, TMath>(left, tiling.LayoutOf(left.Scope), left.StartMarginal(workspace));
        using var rightTiles = new TileSource<T, TMath>(right, tiling.LayoutOf(right.Scope), right.StartMarginal(workspace));
        var ratios = new T[tiling.TileLength];
        for (int tile = 0; tile < tiling.TileCount; tile++)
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
