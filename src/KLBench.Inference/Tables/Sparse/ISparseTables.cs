using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Makes and joins sparse tables, whatever the length of their keys.</summary>
public interface ISparseTables
{
    /// <summary>A table from each entry's states, which are listed in the order of <paramref name="variables"/>.</summary>
    Table Create(int[] scope, int[] variables, ReadOnlySpan<int> states, Wide[] weights);

    IStep FromDense(DenseTable table);

    IStep ToDense(Table table);

    IStep Join<TSemiring>(Join join, Table left, Table right)
        where TSemiring : struct, ISemiring;
}
