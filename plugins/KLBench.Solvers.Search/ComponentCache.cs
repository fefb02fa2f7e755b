using System.Runtime.InteropServices;
using KLBench.Numerics;

namespace KLBench.Solvers.Search;

/// <summary>
/// The count of each component that has been solved, in the order of solving. With a circuit, it also keeps what each branch set
/// and which components it left, from which the marginals follow. When memory is full it drops the circuit, and then its older
/// half.
/// </summary>
internal sealed class ComponentCache(double budgetBytes, bool keepsCircuit)
{
    // A node and its bucket, in arrays that may be half empty and are copied as they grow.
    private const double BytesPerNode = 3 * (56 + 4);
    private const double BytesPerItem = 3 * sizeof(int);
    private const int MostItems = 1 << 29;

    // In nanoseconds, roughly: to copy a node and find its new bucket.
    private const double MoveWork = 150;

    private readonly List<Node> nodes = [];

    // For each branch: how many bits, those that it set (or ~bit for a free one), how many components, and their nodes.
    private List<int>? circuit = keepsCircuit ? [] : null;

    // The newest node of each bucket, plus 1. A node's Next is older, so the newest node of all can always be taken out.
    private int[] buckets = new int[1 << 10];
    private long evicted;

    public bool HasCircuit => circuit is not null;

    public long Hits { get; private set; }

    /// <summary>The work of making room, which cannot be interrupted, if that is about to be needed.</summary>
    public double PauseWork =>
        nodes.Count > 0.98 * Math.Min(buckets.Length, budgetBytes / BytesPerNode) ? MoveWork * nodes.Count : 0;

    /// <summary>The present state, to go back to.</summary>
    public Mark Now => new(evicted + nodes.Count, circuit?.Count ?? 0);

    /// <summary>The component's node, or −1.</summary>
    public int Find(Key key)
    {
        ReadOnlySpan<Node> all = CollectionsMarshal.AsSpan(nodes);
        int node = Bucket(key) - 1;
        while (node >= 0 && all[node].Key != key)
        {
            node = all[node].Next;
        }

        Hits += node >= 0 ? 1 : 0;
        return node;
    }

    public Wide CountOf(int node) => nodes[node].Count;

    /// <summary>Returns where the branch begins.</summary>
    public int AddBranch(ReadOnlySpan<int> bits, ReadOnlySpan<int> children)
    {
        int start = circuit?.Count ?? -1;
        circuit?.Add(bits.Length);
        circuit?.AddRange(bits);
        circuit?.Add(children.Length);
        circuit?.AddRange(children);
        return start;
    }

    /// <summary>Returns the new node. A branch of weight zero is −1.</summary>
    public int Add(Key key, Wide count, int firstBranch, int secondBranch, double firstShare)
    {
        MakeRoom();
        nodes.Add(new Node(key, count, firstShare, firstBranch, secondBranch) { Next = Bucket(key) - 1 });
        Bucket(key) = nodes.Count;
        return nodes.Count - 1;
    }

    /// <summary>
    /// Forgets all that came after a mark. Learned clauses can lower a count while a sibling component has no solution, so this
    /// follows every branch that fails (Sang and others, 2004).
    /// </summary>
    public void Undo(Mark mark)
    {
        while (nodes.Count > Math.Max(0, mark.Nodes - evicted))
        {
            Bucket(nodes[^1].Key) = nodes[^1].Next + 1;
            nodes.RemoveAt(nodes.Count - 1);
        }

        circuit?.RemoveRange(mark.Items, circuit.Count - mark.Items);
    }

    /// <summary>The probability that each bit is set, by passing each node's probability down to its branches.</summary>
    /// <param name="rootBranch">The branch that holds the whole formula.</param>
    /// <param name="freeShares">The probability of each bit where it is free.</param>
    /// <param name="entryCount">The factors' entries, which follow the bits as if they were bits.</param>
    public double[] Marginals(int rootBranch, double[] freeShares, int entryCount)
    {
        var marginals = new double[freeShares.Length + entryCount];
        var flows = new double[nodes.Count];
        void Pass(int branch, double flow)
        {
            ReadOnlySpan<int> items = branch < 0 ? [0, 0] : CollectionsMarshal.AsSpan(circuit)[branch..];
            foreach (int bit in items.Slice(1, items[0]))
            {
                marginals[bit < 0 ? ~bit : bit] += bit < 0 ? flow * freeShares[~bit] : flow;
            }

            foreach (int child in items.Slice(2 + items[0], items[1 + items[0]]))
            {
                flows[child] += flow;
            }
        }

        Pass(rootBranch, 1);
        for (int node = nodes.Count - 1; node >= 0; node--)
        {
            Pass(nodes[node].FirstBranch, flows[node] * nodes[node].FirstShare);
            Pass(nodes[node].SecondBranch, flows[node] * (1 - nodes[node].FirstShare));
        }

        return marginals;
    }

    private ref int Bucket(Key key) => ref buckets[(int)(key.High >> 32) & (buckets.Length - 1)];

    private void MakeRoom()
    {
        bool isFull = (BytesPerNode * nodes.Count) + (BytesPerItem * circuit?.Count ?? 0) > budgetBytes;
        if (circuit is not null && (isFull || circuit.Count > MostItems))
        {
            circuit = null;
        }
        else if (isFull)
        {
            evicted += (nodes.Count + 1) / 2;
            nodes.RemoveRange(0, (nodes.Count + 1) / 2);
            Rehash(buckets.Length);
        }
        else if (nodes.Count >= buckets.Length)
        {
            Rehash(2 * buckets.Length);
        }
    }

    private void Rehash(int length)
    {
        buckets = new int[length];
        Span<Node> all = CollectionsMarshal.AsSpan(nodes);
        for (int node = 0; node < all.Length; node++)
        {
            all[node].Next = Bucket(all[node].Key) - 1;
            Bucket(all[node].Key) = node + 1;
        }
    }

    internal readonly record struct Mark(long Nodes, int Items);

    private record struct Node(Key Key, Wide Count, double FirstShare, int FirstBranch, int SecondBranch)
    {
        public int Next { get; set; }
    }
}
