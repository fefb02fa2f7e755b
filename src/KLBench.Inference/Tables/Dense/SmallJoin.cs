using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>A join of two tables of doubles, entry by entry. It is so small that tiles would take longer to lay out.</summary>
internal sealed class SmallJoin<TSemiring> : IStep
    where TSemiring : struct, ISemiring
{
    public const int MostProducts = 512;

    private readonly int[] sizes;
    private readonly Join join;
    private readonly DenseTable left;
    private readonly DenseTable right;
    private readonly DenseTable result;
    private readonly Workspace workspace;
    private readonly int productCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SmallJoin(int[] sizes, Join join, DenseTable left, DenseTable right, Workspace workspace)
    {
        this.sizes = sizes;
        this.join = join;
        this.left = left;
        this.right = right;
        this.workspace = workspace;
        productCount = (int)sizes.SizeOf(join.Scope);
        workspace.Log.Note(CodePath.SmallJoin);
        double[] values = workspace.Take<double>(sizes.SizeOf(join.Kept));
        ReadOnlySpan<int> lefts = EntriesOf(left, stackalloc int[productCount]);
        ReadOnlySpan<int> rights = EntriesOf(right, stackalloc int[productCount]);
        for (int product = 0; product < productCount;)
        {
            for (int entry = 0; entry < values.Length; entry++, product++)
            {
                values[entry] = TSemiring.Add(values[entry], left.Values[lefts[product]] * right.Values[rights[product]]);
            }
        }

        result = new DenseTable(join.Kept, values, left.Scale * right.Scale, Extremes.Of(values), workspace.Log);
    }

    public Table Result => result;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Distribute()
    {
        ReadOnlySpan<int> lefts = EntriesOf(left, stackalloc int[productCount]);
        ReadOnlySpan<int> rights = EntriesOf(right, stackalloc int[productCount]);
        Span<double> ratios = stackalloc double[result.Length];
        PlainMath.Divide(result.Marginal, result.Values, (left.Scale * right.Scale / result.Scale).ToDouble(), ratios);
        double[] leftSums = left.StartMarginal(workspace);
        double[] rightSums = right.StartMarginal(workspace);
        for (int product = 0; product < productCount;)
        {
            for (int entry = 0; entry < ratios.Length; entry++, product++)
            {
                double joint = left.Values[lefts[product]] * right.Values[rights[product]] * ratios[entry];
                leftSums[lefts[product]] += joint;
                rightSums[rights[product]] += joint;
            }
        }
    }

    public void Draw(Selector selector)
    {
        ReadOnlySpan<int> lefts = EntriesOf(left, stackalloc int[productCount]);
        ReadOnlySpan<int> rights = EntriesOf(right, stackalloc int[productCount]);
        left.Drawn = new int[selector.Count];
        right.Drawn = new int[selector.Count];
        for (int draw = 0; draw < selector.Count; draw++)
        {
            for (int product = result.Drawn[draw]; product < productCount; product += result.Length)
            {
                if (selector.Prefers(draw, left.WeightOf(lefts[product]) * right.WeightOf(rights[product])))
                {
                    (left.Drawn[draw], right.Drawn[draw]) = (lefts[product], rights[product]);
                }
            }
        }
    }

    /// <summary>A table's entry in each product.</summary>
    private Span<int> EntriesOf(DenseTable table, Span<int> entries)
    {
        Projection.Write(sizes, join.Scope, table.Scope, entries);
        return entries;
    }
}
