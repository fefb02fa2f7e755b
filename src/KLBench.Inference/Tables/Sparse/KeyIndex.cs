using System.Numerics;
using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>
/// Numbers distinct keys in the order that they arrive, by open addressing. Its memory counts against the budget.
/// </summary>
internal sealed class KeyIndex<TKey>(Workspace workspace)
    where TKey : IBinaryInteger<TKey>
{
    private TKey[] keys = [];

    // Each slot holds a key's number plus one. At most half are in use.
    private int[] slots = [];
    private int bits;

    public int Count { get; private set; }

    public ReadOnlySpan<TKey> Keys => keys.AsSpan(0, Count);

    public void Reset(long expectedCount)
    {
        Count = 0;
        Resize(BitOperations.Log2((ulong)Math.Max(4, expectedCount)) + 2);
    }

    /// <summary>The key's number, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(TKey key) => slots[Probe(key)] - 1;

    /// <summary>The key's number, which is <see cref="Count"/> as it was if the key is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(TKey key)
    {
        if (Count == 1 << (bits - 1))
        {
            Resize(bits + 1);
        }

        ref int slot = ref slots[Probe(key)];
        if (slot == 0)
        {
            keys[Count] = key;
            slot = ++Count;
        }

        return slot - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Probe(TKey key)
    {
        // The runtime's hash of a 64-bit integer folds its halves together, which collides on packed states.
        bool fitsWord = typeof(TKey) == typeof(ulong) || typeof(TKey) == typeof(long);
        ulong hash = fitsWord ? ulong.CreateTruncating(key) : (ulong)key.GetHashCode();
        hash *= 0x9E3779B97F4A7C15;
        int slot = (int)((hash ^ (hash >> 32)) * 0xBF58476D1CE4E5B9 >> (64 - bits));
        while (slots[slot] != 0 && keys[slots[slot] - 1] != key)
        {
            slot = (slot + 1) & ((1 << bits) - 1);
        }

        return slot;
    }

    private void Resize(int newBits)
    {
        workspace.Log.Note(CodePath.IndexGrown, Count > 0);
        bits = newBits;
        if (slots.Length < 1L << bits)
        {
            workspace.Give(ref slots);
            slots = workspace.Take<int>(1L << bits);
            workspace.Grow(ref keys, 1L << (bits - 1));
        }

        slots.AsSpan(0, 1 << bits).Clear();
        for (int number = 0; number < Count; number++)
        {
            slots[Probe(keys[number])] = number + 1;
        }
    }
}
