using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Two sparse tables to join, with the bits that they share, the bits that are kept, and the most terms in a sum.
/// </summary>
internal sealed record Pairing<TKey>(
    SparseTable<TKey> Longer, SparseTable<TKey> Shorter, TKey Shared, TKey Kept, double TermCount);

/// <summary>Is shown each pair of entries that agree, with the entry of the result that their product goes to.</summary>
internal interface IPairVisitor
{
    void Visit(int longer, int shorter, int result);
}

/// <summary>
/// A hash join. It numbers the result's entries the same way each time, so the way down can repeat it. It has an index of
/// its own in place of a <see cref="RowIndex{TKey}"/>, because it builds one for every join and within the memory budget.
/// TableBenchmarks' "sparse join" compares the two.
/// </summary>
internal sealed class Matcher<TKey>(Workspace workspace)
    where TKey : IBinaryInteger<TKey>
{
    private const int CancellationInterval = 1 << 10;

    private readonly KeyIndex<TKey> groups = new(workspace);
    private readonly KeyIndex<TKey> results = new(workspace);

    // The shorter table's entries, in a linked list for each value of the shared variables.
    private int[] firsts = [];
    private int[] nexts = [];
    private int[] lengths = [];
    private Wide[] sums = [];

    /// <summary>Room for the weights of a result whose length is not yet known. It is all zeros between joins.</summary>
    public ref Wide[] Sums => ref sums;

    /// <summary>The keys of the last result.</summary>
    public ReadOnlySpan<TKey> ResultKeys => results.Keys;

    /// <summary>Indexes the shorter table. Call it before the other members.</summary>
    public void Prepare(Pairing<TKey> pairing)
    {
        TKey[] keys = pairing.Shorter.Keys;
        if (nexts.Length < keys.Length)
        {
            workspace.Grow(ref firsts, keys.Length);
            workspace.Grow(ref nexts, keys.Length);
            workspace.Grow(ref lengths, keys.Length);
        }

        groups.Reset(keys.Length);
        for (int entry = keys.Length - 1; entry >= 0; entry--)
        {
            int known = groups.Count;
            int group = groups.Add(keys[entry] & pairing.Shared);
            nexts[entry] = group == known ? -1 : firsts[group];
            lengths[group] = group == known ? 1 : lengths[group] + 1;
            firsts[group] = entry;
        }
    }

    public long CountPairs(Pairing<TKey> pairing)
    {
        long count = 0;
        foreach (TKey key in pairing.Longer.Keys)
        {
            int group = groups.Find(key & pairing.Shared);
            count += group < 0 ? 0 : lengths[group];
        }

        return count;
    }

    public void Visit<TVisitor>(Pairing<TKey> pairing, long expectedResults, ref TVisitor visitor)
        where TVisitor : struct, IPairVisitor
    {
        (TKey[] longerKeys, TKey[] shorterKeys) = (pairing.Longer.Keys, pairing.Shorter.Keys);
        results.Reset(expectedResults);
        for (int longer = 0; longer < longerKeys.Length; longer++)
        {
            if (longer % CancellationInterval == 0)
            {
                workspace.Context.Cancellation.ThrowIfCancellationRequested();
            }

            TKey key = longerKeys[longer];
            int group = groups.Find(key & pairing.Shared);
            for (int shorter = group < 0 ? -1 : firsts[group]; shorter >= 0; shorter = nexts[shorter])
            {
                visitor.Visit(longer, shorter, results.Add((key | shorterKeys[shorter]) & pairing.Kept));
            }
        }
    }
}
