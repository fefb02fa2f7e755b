using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>A join of two or more dense tables. The product over the whole joint scope is never stored.</summary>
internal sealed class DenseJoin<TSemiring> : IStep, IRecipe
    where TSemiring : struct, ISemiring
{
    private readonly DenseTable[] inputs;
    private readonly Layout[] layouts;
    private readonly DenseTable result;
    private readonly Tiling tiling;
    private readonly Workspace workspace;
    private readonly bool isPlain;
    private readonly MatrixJoin? matrices;

    public DenseJoin(int[] sizes, Join join, DenseTable[] inputs, Workspace workspace)
    {
        this.inputs = inputs;
        this.workspace = workspace;
        tiling = new Tiling(sizes, join);
        workspace.Require(0, sizes.SizeOf(join.Kept));
        layouts = Array.ConvertAll(inputs, input => tiling.LayoutOf(input.Scope));
        isPlain = DenseTable.CanMultiplyPlainly(inputs);
        workspace.Log.Note(CodePath.SeveralTiles, tiling.TileCount > 1);
        workspace.Log.Note(CodePath.WideJoin, !isPlain);
        if (isPlain && MatrixShape.Find(sizes, join, Array.ConvertAll(inputs, input => input.Scope)) is { } shape)
        {
            workspace.Log.Note(CodePath.MatrixProducts);
            matrices = new MatrixJoin(sizes, join, inputs, shape, workspace);
        }

        if (isPlain)
        {
            double[] values = workspace.TakeDirty<double>(sizes.SizeOf(join.Kept));
            Extremes extremes = CollectDoubles(values, measures: true);
            result = new DenseTable(join.Kept, values, InputScale, extremes, workspace.Log) { Recipe = this };
        }
        else
        {
            Wide[] values = workspace.TakeDirty<Wide>(sizes.SizeOf(join.Kept));
            Collect<Wide, WideMath>(values, measures: false);
            result = new DenseTable(join.Kept, values, workspace);
        }
    }

    public Table Result => result;

    public IReadOnlyList<DenseTable> Inputs => inputs;

    public int ProductsPerEntry => tiling.TermCount * (inputs.Length - 1);

    private Wide InputScale => inputs.Aggregate(Wide.One, (scale, input) => scale * input.Scale);

    /// <summary>Turns a product of the inputs' doubles into the result's units.</summary>
    private double Factor => (InputScale / result.Scale).ToDouble();

    public void Recompute(double[] values) => CollectDoubles(values, measures: false);

    public void Distribute()
    {
        Array.ForEach(inputs, input => input.Restore(workspace));
        if (matrices is not null)
        {
            matrices.Distribute(result, Factor);
        }
        else if (isPlain)
        {
            Distribute<double, PlainMath>(Factor);
        }
        else
        {
            Distribute<Wide, WideMath>(Wide.One);
        }
    }

    public void Draw(Selector selector)
    {
        Array.ForEach(inputs, input => input.Drawn = new int[selector.Count]);
        var entries = new int[inputs.Length];
        for (int draw = 0; draw < selector.Count; draw++)
        {
            (int tile, int cell) = Math.DivRem(result.Drawn[draw], tiling.TileLength);
            for (int term = 0; term < tiling.TermCount; term++)
            {
                Wide weight = Wide.One;
                for (int input = 0; input < inputs.Length; input++)
                {
                    entries[input] = layouts[input].Start(tile, term) + layouts[input].Cells.Indices[cell];
                    weight *= inputs[input].WeightOf(entries[input]);
                }

                bool isPreferred = selector.Prefers(draw, weight);
                for (int input = 0; isPreferred && input < inputs.Length; input++)
                {
                    inputs[input].Drawn[draw] = entries[input];
                }
            }
        }
    }

    private Extremes CollectDoubles(double[] values, bool measures) =>
        matrices?.Collect<TSemiring>(values) ?? Collect<double, PlainMath>(values, measures);

    private Extremes Collect<T, TMath>(T[] values, bool measures)
        where TMath : ITileMath<T>
    {
        Piece[] pieces = tiling.Pieces();
        workspace.Log.Note(CodePath.SeveralPieces, pieces.Length > 1);
        var extremes = new Extremes[pieces.Length];
        Threads.For(workspace.Context, pieces.Length, piece =>
        {
            using JoinPiece<T, TMath> work = Open<T, TMath>(_ => null);
            extremes[piece] = work.Collect<TSemiring>(pieces[piece].Tiles, values, measures);
        });
        return extremes.Aggregate((first, second) => first.With(second));
    }

    private void Distribute<T, TMath>(T factor)
        where TMath : ITileMath<T>
    {
        Piece[] pieces = PiecesDown();
        SharedMarginal[] sums = [.. inputs.Zip(Copies(pieces), (table, copies) => new SharedMarginal(table, copies, workspace))];
        Threads.For(workspace.Context, pieces.Length, piece =>
        {
            using JoinPiece<T, TMath> work = Open<T, TMath>(input => sums[input][piece]);
            work.Distribute(pieces[piece], result, factor);
        });
        Array.ForEach(sums, sum => sum.Merge());
    }

    private IEnumerable<int> Copies(Piece[] pieces) => layouts.Select(layout => SharedMarginal.CopiesFor(layout, pieces));

    /// <summary>Pieces that need no large copies of the inputs' marginals.</summary>
    private Piece[] PiecesDown()
    {
        bool IsAffordable(Piece[] pieces) =>
            inputs.Zip(Copies(pieces)).All(pair => SharedMarginal.IsAffordable(pair.First.Length, pair.Second, tiling.Work));
        Piece[] pieces = tiling.Pieces();
        while (pieces.Length > 1 && !IsAffordable(pieces))
        {
            workspace.Log.Note(CodePath.FewerPiecesDown);
            pieces = tiling.Pieces(most: pieces.Length / 2);
            if (pieces.Length == 1 && tiling.PiecesOfTerms() is { Length: > 1 } byTerms && IsAffordable(byTerms))
            {
                workspace.Log.Note(CodePath.PiecesOfTerms);
                return byTerms;
            }
        }

        return pieces;
    }

    private JoinPiece<T, TMath> Open<T, TMath>(Func<int, double[]?> marginalOf)
        where TMath : ITileMath<T>
    {
        var sources = new TileSource<T, TMath>[inputs.Length];
        for (int input = 0; input < inputs.Length; input++)
        {
            sources[input] = new TileSource<T, TMath>(inputs[input], layouts[input], marginalOf(input), workspace.Log);
        }

        return new JoinPiece<T, TMath>(tiling, sources, workspace.Context.Cancellation);
    }
}
