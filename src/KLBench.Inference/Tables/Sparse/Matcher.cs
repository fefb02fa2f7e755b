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

/// <summary>A hash join. It numbers the result's entries the same way each time, so the way down can repeat it.</summary>
internal sealed class Matcher<TKey>(Workspace workspace)
    where TKey : IBinaryInteger<TKey>
{
    private const int CancellationInterval = 1 << 10;

    private readonly RowIndex<TKey> shorterRows = new(workspace);
    private readonly KeyIndex<TKey> results = new(workspace);
    private Wide[] sums = [];

    /// <summary>Room for the weights of a result whose length is not yet known. It is all zeros between joins.</summary>
    public ref Wide[] Sums => ref sums;

    /// <summary>The keys of the last result.</summary>
    public ReadOnlySpan<TKey> ResultKeys => results.Keys;

    /// <summary>Indexes the shorter table. Call it before the other members.</summary>
    public void Prepare(Pairing<TKey> pairing) => shorterRows.Build(pairing.Shorter.Keys, pairing.Shared);

    public long CountPairs(Pairing<TKey> pairing)
    {
        long count = 0;
        foreach (TKey key in pairing.Longer.Keys)
        {
            count += shorterRows[key & pairing.Shared].Length;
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
            foreach (int shorter in shorterRows[key & pairing.Shared])
            {
                visitor.Visit(longer, shorter, results.Add((key | shorterKeys[shorter]) & pairing.Kept));
            }
        }
    }
}
