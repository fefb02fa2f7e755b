using System.Numerics.Tensors;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// An order in which to give a graph's variables their states, and each factor's entries as a trie in that order. A node
/// stands for the entries that agree with the states so far.
/// </summary>
internal sealed class Tries
{
    // In nats: a zero ties variables together like a weight that is this much smaller.
    private const double StrengthOfZero = 20;

    // A gate's factors are this many times as strong, in all, as those of the median variable.
    private const double GateRatio = 4;

    private readonly PrunedGraph graph;
    private readonly int[] roots;

    public Tries(PrunedGraph graph, HangingTrees trees, CancellationToken cancellation)
    {
        this.graph = graph;
        double[] strengths = Strengths = [.. Enumerable.Range(0, graph.FactorCount).Select(StrengthOf)];
        double Pull(int variable) => graph.Edges[variable].ToArray().Sum(edge => strengths[graph.FactorOfEdge[edge]]);
        Hubs = [.. trees.CoreVariables.OrderByDescending(Pull)];
        Gates = [.. Hubs.TakeWhile(hub => Pull(hub) > GateRatio * Pull(Hubs[Hubs.Length / 2]))];
        Ties = new double[graph.VariableCount];
        Order = Grow(strengths, trees);
        var ranks = new int[Order.Length];
        for (int rank = 0; rank < Order.Length; rank++)
        {
            ranks[Order[rank]] = rank;
        }

        List<Node> nodes = [];
        roots = new int[graph.FactorCount];
        for (int factor = 0; factor < roots.Length; factor++)
        {
            cancellation.ThrowIfCancellationRequested();
            roots[factor] = nodes.Count;
            AddTrie(factor, ranks, nodes);
        }

        Nodes = [.. nodes];
    }

    /// <summary>The variables on loops, with those whose factors are strongest first.</summary>
    public int[] Hubs { get; }

    /// <summary>The hubs that far outweigh the median one, as a variable does that chooses the model of many others.</summary>
    public int[] Gates { get; }

    /// <summary>For each factor, the range of its log weights.</summary>
    public double[] Strengths { get; }

    public int[] Order { get; }

    /// <summary>For each place in the order, the strength of the tie by which its variable joined.</summary>
    public double[] Ties { get; }

    /// <summary>Children come after their parent.</summary>
    public Node[] Nodes { get; }

    /// <summary>For each factor, a cursor at its root for each of some draws.</summary>
    public Ragged<int> Begin(int count)
    {
        var cursors = new Ragged<int>(graph.FactorCount, _ => count);
        for (int factor = 0; factor < cursors.Count; factor++)
        {
            cursors[factor].Fill(roots[factor]);
        }

        return cursors;
    }

    /// <summary>Moves each draw's cursors on by its state of the next variable, which has entries or is −1.</summary>
    public void Descend(int variable, Ragged<int> cursors, int[] states)
    {
        Node[] nodes = Nodes;
        foreach (int edge in graph.Edges[variable])
        {
            Span<int> own = cursors[graph.FactorOfEdge[edge]];
            for (int draw = 0; draw < own.Length; draw++)
            {
                if (states[draw] is int state and >= 0)
                {
                    int child = nodes[own[draw]].First + Math.Min(state, nodes[own[draw]].Count - 1);
                    while (nodes[child].State != state)
                    {
                        child--;
                    }

                    own[draw] = child;
                }
            }
        }
    }

    /// <summary>Adds the log weights of the leaves that each draw has come to, if its sum is finite.</summary>
    public void AddLogWeights(Ragged<int> cursors, double[] sums)
    {
        for (int factor = 0; factor < cursors.Count; factor++)
        {
            ReadOnlySpan<int> leaves = cursors[factor];
            for (int draw = 0; draw < leaves.Length; draw++)
            {
                sums[draw] += double.IsFinite(sums[draw]) ? graph.LogWeights.Values[Nodes[leaves[draw]].First] : 0;
            }
        }
    }

    private double StrengthOf(int factor)
    {
        ReadOnlySpan<double> logs = graph.LogWeights[factor];
        double range = TensorPrimitives.Max(logs) - TensorPrimitives.Min(logs);
        return range + (graph.HasZeros(factor) ? StrengthOfZero : 0);
    }

    /// <summary>Prim's rule: next is the variable most strongly tied to one before it. Hanging trees come last.</summary>
    private int[] Grow(double[] strengths, HangingTrees trees)
    {
        List<int> order = [];
        var isTaken = new bool[graph.VariableCount];
        var queue = new PriorityQueue<int, (bool IsLate, double Weakness, int Age)>();
        int age = 0;
        foreach (int seed in Hubs.Concat(Enumerable.Range(0, graph.VariableCount)))
        {
            queue.Enqueue(seed, (trees.Degrees[seed] == 0, double.PositiveInfinity, age++));
        }

        var isReached = new bool[graph.FactorCount];
        while (queue.TryDequeue(out int variable, out (bool, double Weakness, int) tie))
        {
            if (isTaken[variable])
            {
                continue;
            }

            isTaken[variable] = true;
            Ties[order.Count] = -tie.Weakness;
            order.Add(variable);
            foreach (int edge in graph.Edges[variable])
            {
                int factor = graph.FactorOfEdge[edge];
                foreach (int other in isReached[factor] ? [] : graph.Scopes[factor])
                {
                    queue.Enqueue(other, (trees.Degrees[other] == 0, -strengths[factor], age++));
                }

                isReached[factor] = true;
            }
        }

        return [.. order];
    }

    /// <summary>Breadth first, so that each node's children lie side by side.</summary>
    private void AddTrie(int factor, int[] ranks, List<Node> nodes)
    {
        int[] scope = graph.Scopes[factor].ToArray();
        int[] positions = [.. Enumerable.Range(0, scope.Length).OrderBy(position => ranks[scope[position]])];
        int[] states = graph.States.Values;
        int offset = graph.States.Start(factor);
        int StateOf(int entry, int depth) => states[offset + (entry * scope.Length) + positions[depth]];

        int[] entries = [.. Enumerable.Range(0, graph.LogWeights[factor].Length)];
        var keys = new int[entries.Length];
        var waiting = new Queue<(int From, int To, int Depth)>([(0, entries.Length, 0)]);
        nodes.Add(default);
        for (int node = roots[factor]; waiting.TryDequeue(out (int From, int To, int Depth) part); node++)
        {
            if (part.Depth == scope.Length)
            {
                nodes[node] = nodes[node] with { First = graph.LogWeights.Start(factor) + entries[part.From] };
                continue;
            }

            for (int at = part.From; at < part.To; at++)
            {
                keys[at] = StateOf(entries[at], part.Depth);
            }

            Array.Sort(keys, entries, part.From, part.To - part.From);
            int first = nodes.Count;
            for (int from = part.From, to = from + 1; from < part.To; to++)
            {
                if (to == part.To || keys[to] != keys[from])
                {
                    nodes.Add(new Node(graph.Scopes.Start(factor) + positions[part.Depth], keys[from], First: 0, Count: 0));
                    waiting.Enqueue((from, to, part.Depth + 1));
                    from = to;
                }
            }

            nodes[node] = nodes[node] with { First = first, Count = nodes.Count - first };
        }
    }

    /// <param name="Edge">The edge of the variable that has just been given a state.</param>
    /// <param name="State">That state.</param>
    /// <param name="First">Its first child. For a leaf, its entry's place among those of all factors.</param>
    /// <param name="Count">Its children.</param>
    public readonly record struct Node(int Edge, int State, int First, int Count);
}
