namespace KLBench.Inference;

/// <summary>
/// Carries out a join of doubles in its <see cref="MatrixShape"/>. With R = p(C) / C, the way down is two more products:
/// <code>
/// p(A) = A ∘ (B Rᵀ)        p(B) = B ∘ (A R)
/// </code>
/// </summary>
internal sealed class MatrixJoin
{
    private const int MostPieces = 16;
    private const int SmallestPiece = 1 << 18;

    private readonly DenseTable[] inputs;
    private readonly MatrixShape shape;
    private readonly Workspace workspace;
    private readonly Slices[] slices;
    private readonly Slices resultSlices;

    // The variables between whose states the stack is cut, and where each piece begins and the last one ends.
    private readonly int[] cutVariables;
    private readonly int[] edges;

    public MatrixJoin(int[] sizes, Join join, DenseTable[] inputs, MatrixShape shape, Workspace workspace)
    {
        this.inputs = inputs;
        this.shape = shape;
        this.workspace = workspace;
        int[] stack = [.. join.Kept.Except(shape.Rows).Except(shape.Columns)];
        (cutVariables, int pieceCount) = Cut(sizes, join, stack);
        workspace.Log.Note(CodePath.SharedStack, pieceCount > 1);
        stack = [.. cutVariables.Union(stack)];
        Slices Slice(DenseTable input, int table) =>
            Slices.Of(sizes, input.Scope, stack, join.Summed, shape.IsLeft[table] ? shape.Rows : shape.Columns);
        slices = [.. inputs.Select(Slice)];
        resultSlices = Slices.Of(sizes, join.Kept, stack, shape.Rows, shape.Columns);
        int cutStates = (int)sizes.SizeOf(cutVariables);
        int Edge(int piece) => (int)((long)piece * cutStates / pieceCount) * (resultSlices.Starts.Length / cutStates);
        edges = [.. Enumerable.Range(0, pieceCount + 1).Select(Edge)];
    }

    private int PieceCount => edges.Length - 1;

    private int TermCount => slices[0].Rows.Length;

    private int RowCount => resultSlices.Rows.Length;

    private int ColumnCount => resultSlices.Columns.Length;

    public Extremes Collect<TSemiring>(double[] values)
        where TSemiring : struct, ISemiring
    {
        Extremes CollectPiece(int piece)
        {
            (Side left, Side right) = (new Side(this, isLeft: true), new Side(this, isLeft: false));
            var result = new Panel(RowCount, ColumnCount);
            Extremes extremes = Extremes.None;
            for (int matrix = edges[piece]; matrix < edges[piece + 1]; matrix++)
            {
                workspace.Context.Cancellation.ThrowIfCancellationRequested();
                result.SetTransposedProduct<TSemiring>(left.Read(matrix), right.Read(matrix));
                result.WriteTo(values, resultSlices, matrix);
                extremes = extremes.With(Extremes.Of(result.Values));
            }

            return extremes;
        }

        return Threads.Map(workspace.Context, PieceCount, CollectPiece).Aggregate((first, second) => first.With(second));
    }

    /// <param name="result">The join's result, with its marginal.</param>
    /// <param name="factor">Turns a product of the inputs' stored values into the result's units.</param>
    public void Distribute(DenseTable result, double factor)
    {
        SharedMarginal[] sums =
            [.. inputs.Select(input => new SharedMarginal(input, IsShared(input, cutVariables) ? PieceCount : 1, workspace))];
        Threads.For(workspace.Context, PieceCount, piece =>
        {
            double[][] marginals = Array.ConvertAll(sums, sum => sum[piece]);
            (Side left, Side right) = (new Side(this, isLeft: true), new Side(this, isLeft: false));
            var weights = new Panel(RowCount, ColumnCount);
            var ratios = new Panel(RowCount, ColumnCount);
            var transposed = new Panel(ColumnCount, RowCount);
            for (int matrix = edges[piece]; matrix < edges[piece + 1]; matrix++)
            {
                workspace.Context.Cancellation.ThrowIfCancellationRequested();
                weights.Read(result.Values, resultSlices, matrix);
                ratios.Read(result.Marginal, resultSlices, matrix);
                PlainMath.Divide(ratios.Values, weights.Values, factor, ratios.Values);
                ratios.TransposeTo(transposed);
                (Panel a, Panel b) = (left.Read(matrix), right.Read(matrix));
                left.Share(b, transposed, marginals, matrix);
                right.Share(a, ratios, marginals, matrix);
            }
        });
        Array.ForEach(sums, sum => sum.Merge());
    }

    /// <summary>Whether pieces that are cut between the states of some variables reach the same entries of a table.</summary>
    private static bool IsShared(DenseTable input, int[] variables) => !variables.All(input.Scope.Contains);

    /// <summary>As many pieces as need no large copies of the inputs' marginals. They depend on the join alone.</summary>
    private (int[] Variables, int Pieces) Cut(int[] sizes, Join join, int[] stack)
    {
        // Neighbouring states of a variable that changes faster than this would share lines of the cache.
        const int ShortestStride = 8;
        double work = sizes.SizeOf(join.Scope);
        double StrideOf(int variable) => sizes.SizeOf(join.Kept.AsSpan(Array.IndexOf(join.Kept, variable) + 1));
        int[] slow = Array.FindAll(stack, variable => StrideOf(variable) >= ShortestStride);
        for (int count = (int)Math.Clamp(work / SmallestPiece, 1, MostPieces); count > 1; count /= 2)
        {
            DenseTable[] large = Array.FindAll(inputs, input => !SharedMarginal.IsAffordable(input.Length, count, work));
            int[] common = Array.FindAll(slow, variable => large.All(input => input.Scope.Contains(variable)));
            int[] enough = [.. common.TakeWhile((_, taken) => sizes.SizeOf(common.AsSpan(0, taken)) < 4 * count)];
            if (sizes.SizeOf(enough) >= count)
            {
                return (enough, count);
            }
        }

        return ([], 1);
    }

    /// <summary>One thread's panels for A or for B.</summary>
    private sealed class Side
    {
        private readonly MatrixJoin join;
        private readonly int[] tables;
        private readonly Panel product;
        private readonly Panel spare;

        public Side(MatrixJoin join, bool isLeft)
        {
            this.join = join;
            tables = [.. Enumerable.Range(0, join.inputs.Length).Where(table => join.shape.IsLeft[table] == isLeft)];
            product = new Panel(join.TermCount, isLeft ? join.RowCount : join.ColumnCount);
            spare = new Panel(join.TermCount, isLeft ? join.RowCount : join.ColumnCount);
        }

        public Panel Read(int matrix)
        {
            product.Read(join.inputs[tables[0]].Values, join.slices[tables[0]], matrix);
            foreach (int table in tables.AsSpan(1))
            {
                spare.Read(join.inputs[table].Values, join.slices[table], matrix);
                product.MultiplyBy(spare);
            }

            return product;
        }

        /// <summary>Adds the probability of each entry of the matrix last read to the marginals of its tables.</summary>
        public void Share(Panel other, Panel ratios, double[][] marginals, int matrix)
        {
            spare.SetProduct(other, ratios);
            spare.MultiplyBy(product);
            foreach (int table in tables)
            {
                spare.AddTo(marginals[table], join.slices[table], matrix);
            }
        }
    }
}
