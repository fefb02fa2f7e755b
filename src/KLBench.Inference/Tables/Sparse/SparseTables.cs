using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Inference;

public static class SparseTables
{
    /// <summary>Sparse tables with the shortest keys that serve some joins.</summary>
    /// <param name="sizes">The number of states of each variable.</param>
    /// <param name="joins">In order. One join sums out each variable, so mini-buckets number each copy of a variable.</param>
    /// <param name="workspace">Holds the tables.</param>
    public static ISparseTables For(int[] sizes, IReadOnlyList<Join> joins, Workspace workspace)
    {
        var fields = new BitFields(sizes, joins);
        return fields.TotalBits switch
        {
            <= 64 => new SparseTables<ulong>(sizes, fields, workspace),
            <= 128 => new SparseTables<UInt128>(sizes, fields, workspace),
            _ => new SparseTables<BigInteger>(sizes, fields, workspace),
        };
    }
}

internal sealed class SparseTables<TKey>(int[] sizes, BitFields fields, Workspace workspace) : ISparseTables
    where TKey : IBinaryInteger<TKey>
{
    private readonly Matcher<TKey> matcher = new(workspace);

    public Table Create(int[] scope, int[] variables, ReadOnlySpan<int> states, Wide[] weights)
    {
        SparseTable<TKey> table = NewTable(scope, weights.Length);
        weights.CopyTo(table.Weights, 0);
        for (int cell = 0; cell < states.Length; cell++)
        {
            (int entry, int position) = Math.DivRem(cell, variables.Length);
            table.Keys[entry] |= KeyOf(variables[position], states[cell]);
        }

        return table;
    }

    public IStep FromDense(DenseTable table)
    {
        workspace.Log.Note(CodePath.ToSparse);

        // A key is put together from two short lists, one for each half of the scope.
        TKey[] highKeys = ListKeys(table.Scope[..(table.Scope.Length / 2)]);
        TKey[] lowKeys = ListKeys(table.Scope[(table.Scope.Length / 2)..]);
        SparseTable<TKey> result = NewTable(table.Scope, table.NonZeros);
        int[] denseEntries = workspace.Take<int>(table.NonZeros);
        int count = 0;
        for (int entry = 0; entry < table.Length; entry++)
        {
            if (table.WeightOf(entry) is { IsZero: false } weight)
            {
                (int high, int low) = Math.DivRem(entry, lowKeys.Length);
                result.Keys[count] = highKeys[high] | lowKeys[low];
                result.Weights[count] = weight;
                denseEntries[count++] = entry;
            }
        }

        return new Conversion(table, result, denseEntries, workspace);
    }

    public IStep ToDense(Table table)
    {
        workspace.Log.Note(CodePath.ToDense);
        var source = (SparseTable<TKey>)table;
        int[] denseEntries = workspace.Take<int>(source.Length);
        foreach (int variable in source.Scope)
        {
            TKey mask = MaskOf([variable]);
            for (int entry = 0; entry < denseEntries.Length; entry++)
            {
                int state = int.CreateTruncating((source.Keys[entry] & mask) >> fields.Shifts[variable]);
                denseEntries[entry] = (denseEntries[entry] * sizes[variable]) + state;
            }
        }

        var result = DenseTable.From(source.Scope, sizes.SizeOf(source.Scope), denseEntries, source.Weights, workspace);
        return new Conversion(source, result, denseEntries, workspace);
    }

    public IStep Join<TSemiring>(Join join, Table left, Table right)
        where TSemiring : struct, ISemiring
    {
        workspace.Log.Note(CodePath.SparseJoin);
        workspace.Log.Note(CodePath.Keys128, typeof(TKey) == typeof(UInt128));
        workspace.Log.Note(CodePath.KeysOfAnyLength, typeof(TKey) == typeof(BigInteger));
        (Table longer, Table shorter) = left.Length >= right.Length ? (left, right) : (right, left);
        var pairing = new Pairing<TKey>(
            (SparseTable<TKey>)longer,
            (SparseTable<TKey>)shorter,
            MaskOf(left.Scope) & MaskOf(right.Scope),
            MaskOf(join.Kept),
            sizes.SizeOf(join.Summed));
        return new SparseJoin<TKey, TSemiring>(pairing, matcher, count => NewTable(join.Kept, count), workspace);
    }

    private SparseTable<TKey> NewTable(int[] scope, int length)
    {
        // The longest keys keep their bits in an object each.
        const int ObjectBytes = 32;
        workspace.Reserve(typeof(TKey) == typeof(BigInteger) ? (double)length * (ObjectBytes + (fields.TotalBits / 8)) : 0);
        return new SparseTable<TKey>(scope, length, workspace);
    }

    private TKey KeyOf(int variable, int state) => TKey.CreateTruncating(state) << fields.Shifts[variable];

    private TKey MaskOf(int[] scope) =>
        scope.Aggregate(TKey.Zero, (mask, variable) => mask | KeyOf(variable, (int)((1L << fields.Widths[variable]) - 1)));

    private TKey[] ListKeys(int[] variables)
    {
        TKey[] keys = [TKey.Zero];
        foreach (int variable in variables)
        {
            keys = [.. keys.SelectMany(key =>
                Enumerable.Range(0, sizes[variable]).Select(state => key | KeyOf(variable, state)))];
        }

        return keys;
    }
}
