namespace KLBench.Inference;

/// <summary>
/// The rows of a sparse table, grouped by a key that stands for the states of some of its variables. It is built once,
/// and may then be read from any thread.
/// </summary>
public sealed class RowIndex<TKey>(TKey[] keyOfRow)
    where TKey : struct, IEquatable<TKey>
{
    private readonly Dictionary<TKey, int[]> rowsByKey = Enumerable.Range(0, keyOfRow.Length)
        .GroupBy(row => keyOfRow[row])
        .ToDictionary(group => group.Key, group => group.ToArray());

    /// <summary>The rows that have a key, ascending.</summary>
    public int[] this[TKey key] => rowsByKey.TryGetValue(key, out int[]? rows) ? rows : [];
}
