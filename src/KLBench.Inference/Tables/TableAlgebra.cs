using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Products and eliminations of tables. Each join is dense or sparse, whichever its two tables' actual zeros make cheaper.
/// The steps are kept, so that marginals and draws can pass back through them. A table may enter one join only.
/// </summary>
/// <param name="sizes">The number of states of each variable. Variables are numbered in the order of elimination.</param>
/// <param name="sparse">Makes the sparse tables.</param>
/// <param name="workspace">Holds all tables.</param>
public sealed class TableAlgebra<TSemiring>(int[] sizes, ISparseTables sparse, Workspace workspace)
    where TSemiring : struct, ISemiring
{
    private readonly List<IStep> steps = [];

    /// <summary>Whether a join that sums nothing may return a table that only another <see cref="Join"/> can read.</summary>
    public bool DefersProducts { get; init; }

    /// <summary>Whether a join may drop its inputs until the way down. There can then be no draws.</summary>
    public bool Recomputes { get; init; }

    /// <summary>The table of no variables whose weight is 1.</summary>
    public Table One() => DenseTable.From([], 1, [0], [Wide.One], workspace);

    /// <summary>A table from its non-zero weights.</summary>
    /// <param name="scope">Its variables, ascending.</param>
    /// <param name="variables">The same variables, in the order in which states are listed.</param>
    /// <param name="states">The states of the first weight, then those of the second, and so on.</param>
    /// <param name="weights">The weights.</param>
    public Leaf Create(int[] scope, int[] variables, ReadOnlySpan<int> states, Wide[] weights)
    {
        double density = weights.Length;
        foreach (int variable in variables)
        {
            density /= sizes[variable];
        }

        if (density * Costs.SparseWork < 1)
        {
            workspace.Log.Note(CodePath.SparseLeaf);
            return new Leaf(sparse.Create(scope, variables, states, weights), [.. Enumerable.Range(0, weights.Length)]);
        }

        var entries = new int[weights.Length];
        foreach (int variable in scope)
        {
            int position = Array.IndexOf(variables, variable);
            for (int entry = 0; entry < entries.Length; entry++)
            {
                entries[entry] = (entries[entry] * sizes[variable]) + states[(entry * scope.Length) + position];
            }
        }

        return new Leaf(DenseTable.From(scope, sizes.SizeOf(scope), entries, weights, workspace), entries);
    }

    /// <summary>C(c) = ⊕_s A(s,c) B(s,c).</summary>
    public Table Join(Join join, Table left, Table right)
    {
        if (!PrefersDense(join, left, right))
        {
            return Add(sparse.Join<TSemiring>(join, AsSparse(Formed(left)), AsSparse(Formed(right))));
        }

        double size = sizes.SizeOf(join.Scope);
        if (size <= SmallJoin<TSemiring>.MostProducts && (left, right) is (DenseTable first, DenseTable second)
            && DenseTable.CanMultiplyPlainly([first, second]))
        {
            return Add(new SmallJoin<TSemiring>(sizes, join, first, second, workspace));
        }

        right = Prepared(right, size, DeferredProduct.MostFactors - 1);
        left = Prepared(left, size, DeferredProduct.MostFactors - FactorsOf(right).Length);
        DenseTable[] factors = [.. FactorsOf(left), .. FactorsOf(right)];
        if (factors.Length > 2 && !DenseTable.CanMultiplyPlainly(factors))
        {
            // A stored product's true span may be much less than its factors' together.
            factors = [AsDense(Formed(left)), AsDense(Formed(right))];
        }

        return DefersProducts && DeferredProduct.Suits(join, factors, size)
            ? new DeferredProduct(join, factors, size)
            : JoinDensely(join, factors);
    }

    /// <summary>
    /// The weighted sum of Hölder's inequality, C(c) = (⊕_s (A(s,c) B(s,c))^(1/w))^w, for a weight w above 0.
    /// Marginals pass back by p(s | c) = (A B / C)^(1/w).
    /// </summary>
    public Table WeightedJoin(Join join, Table left, Table right, double weight)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(weight);
        Table sum = Join(join, Power(left, 1 / weight), Power(right, 1 / weight));
        return Power(sum, weight);
    }

    /// <summary>
    /// For sums: sets every input's marginal from those of the last results, and gives up each result as it passes.
    /// </summary>
    public void Distribute()
    {
        for (int index = steps.Count - 1; index >= 0; index--)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            workspace.Context.Progress("way down", 1 - ((double)index / steps.Count));
            steps[index].Distribute();
            steps[index].Result.Release(workspace);
        }
    }

    /// <summary>Sets every input's draws from those of the last results.</summary>
    public void Draw(Selector selector)
    {
        for (int index = steps.Count - 1; index >= 0; index--)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            selector.Restart();
            steps[index].Draw(selector);
            steps[index].Result.Drawn = [];
        }
    }

    /// <summary>Gives up every result.</summary>
    public void Discard() => steps.ForEach(step => step.Result.Release(workspace));

    private static DenseTable[] FactorsOf(Table table) => (table as DeferredProduct)?.Factors ?? [(DenseTable)table];

    private bool PrefersDense(Join join, Table left, Table right)
    {
        double size = sizes.SizeOf(join.Scope);
        double density = left.NonZeros / sizes.SizeOf(left.Scope) * right.NonZeros / sizes.SizeOf(right.Scope);
        double keptSize = sizes.SizeOf(join.Kept);
        bool fits = keptSize <= Array.MaxLength && keptSize * sizeof(double) <= workspace.FreeBytes;
        bool isSmallerSparse = size * density * Costs.SparseBytes < keptSize * sizeof(double);
        bool isQuickerDense = size <= Costs.SparseWork * ((size * density) + left.NonZeros + right.NonZeros);
        bool mustSaveMemory = !fits && isSmallerSparse;
        workspace.Log.Note(CodePath.SparseToSaveMemory, isQuickerDense && mustSaveMemory);
        return isQuickerDense && !mustSaveMemory;
    }

    private Table JoinDensely(Join join, DenseTable[] factors)
    {
        workspace.Log.Note(CodePath.FusedProduct, factors.Length > 2);
        Table result = Add(new DenseJoin<TSemiring>(sizes, join, factors, workspace));
        foreach (DenseTable factor in Recomputes ? factors : [])
        {
            factor.DropIfCheap(workspace);
        }

        return result;
    }

    /// <summary>A dense table, or a product whose factors the join should take.</summary>
    private Table Prepared(Table table, double joinSize, int mostFactors) =>
        table is DeferredProduct product && product.Factors.Length <= mostFactors && product.IsWorthFusing(joinSize)
            ? product
            : AsDense(Formed(table));

    private Table Formed(Table table) => table is DeferredProduct product ? JoinDensely(product.Join, product.Factors) : table;

    private DenseTable AsDense(Table table) => table as DenseTable ?? (DenseTable)Add(sparse.ToDense(table));

    private Table AsSparse(Table table) => table is DenseTable dense ? Add(sparse.FromDense(dense)) : table;

    private Table Power(Table table, double exponent) => Add(new PowerStep(table, exponent, workspace));

    private Table Add(IStep step)
    {
        steps.Add(step);
        if (typeof(TSemiring) == typeof(SumProduct))
        {
            workspace.StoredEntries += step.Result.Length;
        }

        return step.Result;
    }
}
