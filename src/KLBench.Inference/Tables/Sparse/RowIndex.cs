using System.Numerics;
using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>
/// The rows of a sparse table, grouped by a key that stands for the states of some of its variables. Between builds it may
/// be read from any thread.
/// </summary>
public sealed class RowIndex<TKey>
    where TKey : IBinaryInteger<TKey>
{
    private static readonly SolverContext Unlimited = new();

    private readonly Workspace workspace;
    private readonly KeyIndex<TKey> groups;
    private int[] groupOfRow = [];

    // Group g has the rows from starts[g] up to starts[g + 1].
    private int[] starts = [];
    private int[] rows = [];

    /// <summary>An index of rows with these keys. Its memory is not counted.</summary>
    public RowIndex(ReadOnlySpan<TKey> keyOfRow)
        : this(new Workspace(Unlimited, new CodePathLog())) => Build(keyOfRow, TKey.AllBitsSet);

    /// <summary>An index that is built again for each table, and keeps its arrays within a budget.</summary>
    internal RowIndex(Workspace workspace)
    {
        this.workspace = workspace;
        groups = new KeyIndex<TKey>(workspace);
    }

    /// <summary>The rows that have a key, ascending.</summary>
    public ReadOnlySpan<int> this[TKey key]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int group = groups.Find(key);
            return group < 0 ? [] : rows.AsSpan(starts[group], starts[group + 1] - starts[group]);
        }
    }

    /// <summary>Groups rows by some bits of their keys, with a counting sort.</summary>
    internal void Build(ReadOnlySpan<TKey> keyOfRow, TKey mask)
    {
        if (starts.Length <= keyOfRow.Length)
        {
            workspace.Grow(ref groupOfRow, keyOfRow.Length);
            workspace.Grow(ref starts, keyOfRow.Length + 1);
            workspace.Grow(ref rows, keyOfRow.Length);
        }

        groups.Reset(keyOfRow.Length);
        starts.AsSpan(0, keyOfRow.Length + 1).Clear();
        for (int row = 0; row < keyOfRow.Length; row++)
        {
            int group = groups.Add(keyOfRow[row] & mask);
            groupOfRow[row] = group;
            starts[group]++;
        }

        // Each start is first its group's end, and moves back as the group is filled.
        for (int group = 1; group <= groups.Count; group++)
        {
            starts[group] += starts[group - 1];
        }

        for (int row = keyOfRow.Length - 1; row >= 0; row--)
        {
            int group = groupOfRow[row];
            starts[group]--;
            rows[starts[group]] = row;
        }
    }
}
