using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

internal sealed class SparseTables<TKey>(Plan plan, BitFields fields, Workspace workspace) : ISparseTables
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
                denseEntries[entry] = (denseEntries[entry] * plan.Sizes[variable]) + state;
            }
        }

        var result = DenseTable.From(source.Scope, plan.SizeOf(source.Scope), denseEntries, source.Weights, workspace);
        return new Conversion(source, result, denseEntries, workspace);
    }

    public IStep Join(Join join, Table left, Table right, bool maximize)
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
            plan.SizeOf(join.Summed));
        return new SparseJoin<TKey>(pairing, matcher, count => NewTable(join.Kept, count), workspace, maximize);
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
                Enumerable.Range(0, plan.Sizes[variable]).Select(state => key | KeyOf(variable, state)))];
        }

        return keys;
    }
}
