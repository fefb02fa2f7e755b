using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KLBench.Inference;

/// <summary>A stretch of an array.</summary>
internal readonly record struct Stretch(int Start, int Length)
{
    public int End => Start + Length;

    public Span<double> Of(double[] values) => values.AsSpan(Start, Length);

    /// <summary>As many numbers, from another place.</summary>
    public Span<double> Of(double[] values, int at) => values.AsSpan(at, Length);
}

/// <summary>A port of a node, and where its message lies.</summary>
internal readonly record struct Socket(PortMap Map, Stretch Row);

/// <summary>Where one node's numbers lie.</summary>
/// <param name="Node">Its number in the forest's shape.</param>
/// <param name="Entries">Its own number of the entry in each place.</param>
/// <param name="Weights">Among those of the whole forest.</param>
/// <param name="Inputs">Its ports to children and slots.</param>
/// <param name="Up">Its port to its parent; null at a root.</param>
internal sealed record PlacedNode(int Node, int[] Entries, Stretch Weights, Socket[] Inputs, Socket? Up)
{
    /// <summary>The weights of the first node that is just like it, which may be itself.</summary>
    public Stretch Twin { get; init; }
}

/// <summary>
/// Lays a forest out in the order of a pass. The slots' messages come first. After them every tree uses the same space for its
/// edges, so that a pass down finds them still in the cache. Each edge's message has one more number after it.
/// </summary>
internal sealed class ForestPlan
{
    public ForestPlan(ForestShape shape)
    {
        NodeLayout[] layouts = NodeLayout.Of(shape.Nodes);
        var rows = new Stretch[shape.RowSizes.Length];
        for (int slot = 0; slot < shape.Slots.Length; slot++)
        {
            rows[slot] = new Stretch(SlotLength, shape.RowSizes[slot]);
            SlotLength += shape.RowSizes[slot];
        }

        List<List<PlacedNode>> trees = [];
        var twins = new Dictionary<(NodeLayout, double[]), Stretch>(new SameWeights());
        int messages = SlotLength;
        MessageLength = SlotLength;
        foreach (int number in shape.Order)
        {
            (ForestNode node, NodeLayout layout) = (shape.Nodes[number], layouts[number]);
            if (node.Up is null)
            {
                trees.Add([]);
                messages = SlotLength;
            }

            var inputs = new Socket[node.Inputs.Count];
            for (int input = 0; input < inputs.Length; input++)
            {
                int row = node.Inputs[input].Row;
                if (row >= shape.Slots.Length)
                {
                    rows[row] = new Stretch(messages, shape.RowSizes[row]);
                    messages += shape.RowSizes[row] + 1;
                }

                inputs[input] = new Socket(layout.Ports[input], rows[row]);
            }

            int length = node.LogWeights.Length;
            Socket? up = node.Up is null ? null : new Socket(layout.Ports[^1], rows[node.UpRow]);
            var weights = new Stretch(WeightLength, length);
            Stretch twin = twins.TryAdd((layout, node.LogWeights), weights) ? weights : twins[(layout, node.LogWeights)];
            trees[^1].Add(new PlacedNode(number, layout.Entries, weights, inputs, up) { Twin = twin });
            WeightLength = checked(WeightLength + length);
            MessageLength = Math.Max(MessageLength, messages);
        }

        Trees = [.. trees.Select(tree => tree.ToArray())];
        Slots = rows[..shape.Slots.Length];
    }

    /// <summary>Each with parents first.</summary>
    public PlacedNode[][] Trees { get; }

    public Stretch[] Slots { get; }

    public int SlotLength { get; }

    public int MessageLength { get; }

    public int WeightLength { get; }

    private sealed class SameWeights : IEqualityComparer<(NodeLayout Layout, double[] Logs)>
    {
        public bool Equals((NodeLayout Layout, double[] Logs) x, (NodeLayout Layout, double[] Logs) y) =>
            ReferenceEquals(x.Layout, y.Layout) && x.Logs.AsSpan().SequenceEqual(y.Logs);

        public int GetHashCode((NodeLayout Layout, double[] Logs) obj)
        {
            var hash = default(HashCode);
            hash.Add(RuntimeHelpers.GetHashCode(obj.Layout));
            hash.AddBytes(MemoryMarshal.AsBytes(obj.Logs.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
