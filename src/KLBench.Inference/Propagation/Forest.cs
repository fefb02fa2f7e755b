using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Exact inference on a forest whose shape and weights stay while the fields at its slots change. Every index is worked out
/// beforehand, and a pass allocates nothing; TableBenchmarks' "passes" compares it with the other ways over a tree.
/// With s the state on the edge from a node to its parent:
/// <code>
/// up:    product(x) = weight(x) Π inputs,  sum(s) = Σ_{x → s} product(x),  message = sum / max sum
/// down:  b(x) = product(x) · p(s) / sum(s)
/// </code>
/// Where a message leaves the range of a double, the present fields and messages are absorbed into the weights. That changes
/// no belief, and leaves every message at 1.
/// </summary>
public sealed class Forest
{
    private const double SmallestSum = 1e-280;

    private readonly ForestNode[] nodes;
    private readonly ForestPlan plan;

    // For each slot, the counting number of its node, by which its field is divided.
    private readonly double[] slotCounts;

    // Each node's weights, of at most 1. Those of one node times its inputs, and then its beliefs.
    private readonly double[] weights;
    private readonly double[] products;

    // At each slot, its field as weights. On each edge, the child's message and then its largest sum.
    private readonly double[] messages;

    // One edge's sum(s) or p(s). At each slot, p(s).
    private readonly double[] sums;
    private readonly double[] marginals;

    // The fields that the weights hold already.
    private readonly double[] absorbed;
    private readonly Ragged<double> beliefs;

    // The log of all that was divided out of the weights.
    private double logScale;
    private bool hasBeliefs;

    // Until then nodes that are alike read the same weights, which stay in the cache.
    private bool hasAbsorbed;

    public Forest(ForestShape shape)
    {
        nodes = shape.Nodes;
        plan = new ForestPlan(shape);
        slotCounts = [.. shape.Slots.Select(port => nodes[port.Cluster].Count)];
        beliefs = new Ragged<double>(nodes.Length, node => nodes[node].LogWeights.Length);
        (weights, products) = (new double[plan.WeightLength], new double[nodes.Max(node => (int?)node.LogWeights.Length) ?? 0]);
        (messages, sums) = (new double[plan.MessageLength], new double[shape.RowSizes.DefaultIfEmpty().Max()]);
        (marginals, absorbed) = (new double[plan.SlotLength], new double[plan.SlotLength]);
        foreach (PlacedNode node in plan.Trees.SelectMany(tree => tree))
        {
            Span<double> logs = LoadLogs(node);
            double largest = ShortLoops.Range(logs).Most;
            TensorPrimitives.Subtract(logs, largest, logs);
            logScale += largest;
        }

        FixedOrder.Exp(weights);
    }

    /// <summary>The belief of each node's entries. To read them after a solve takes another pass.</summary>
    public Ragged<double> Beliefs
    {
        get
        {
            foreach (PlacedNode[] tree in hasBeliefs ? [] : plan.Trees)
            {
                PassUp(tree);
                PassDown(tree, keepsBeliefs: true);
            }

            hasBeliefs = true;
            return beliefs;
        }
    }

    /// <summary>The marginals at the slots, end to end.</summary>
    public ReadOnlySpan<double> Marginals => marginals;

    /// <summary>Σ count · log Z over the trees, with a log weight added at every slot.</summary>
    public double Solve(Ragged<double> fields)
    {
        hasBeliefs = false;
        if (TrySolve(fields) is { } logZ)
        {
            return logZ;
        }

        Absorb(fields);
        return TrySolve(fields) ?? double.NaN;
    }

    /// <summary>Null if a number left the range of a double.</summary>
    private double? TrySolve(Ragged<double> fields)
    {
        double logZ = logScale + ReadFields(fields);
        foreach (PlacedNode[] tree in plan.Trees)
        {
            if (PassUp(tree) is not { } own)
            {
                return null;
            }

            logZ += own;
            PassDown(tree, keepsBeliefs: false);
        }

        return logZ;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double? PassUp(PlacedNode[] tree)
    {
        Wide scale = Wide.One;
        for (int index = tree.Length - 1; index > 0; index--)
        {
            Socket up = tree[index].Up.GetValueOrDefault();
            Span<double> sum = up.Row.Of(sums, at: 0);
            up.Map.Sum(MultiplyInputs(tree[index]), sum);
            (double least, double most) = ShortLoops.Range(sum);
            if (!(least > SmallestSum))
            {
                return null;
            }

            ShortLoops.Multiply(sum, 1 / most, up.Row.Of(messages));
            messages[up.Row.End] = most;
            scale *= Wide.From(most);
        }

        double total = ShortLoops.Sum(MultiplyInputs(tree[0]));
        return total > SmallestSum ? nodes[tree[0].Node].Count * (scale * Wide.From(total)).Log() : null;
    }

    /// <summary>To form the products again is quicker than to fetch them from beyond the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PassDown(PlacedNode[] tree, bool keepsBeliefs)
    {
        foreach (PlacedNode node in tree)
        {
            ReadOnlySpan<double> product = MultiplyInputs(node);
            Span<double> belief = node.Weights.Of(products, at: 0);
            if (node.Up is { } up)
            {
                up.Map.Multiply(product, up.Row.Of(messages), belief);
            }
            else
            {
                ShortLoops.Multiply(product, 1 / ShortLoops.Sum(product), belief);
            }

            foreach (Socket input in node.Inputs)
            {
                SendDown(belief, input);
            }

            if (keepsBeliefs)
            {
                CopyBelief(node, belief);
            }
        }
    }

    /// <summary>A slot gets p(s). An edge gets p(s) / sum(s), in place of its message.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SendDown(ReadOnlySpan<double> belief, Socket input)
    {
        bool isSlot = input.Row.Start < plan.SlotLength;
        Span<double> marginal = isSlot ? input.Row.Of(marginals) : input.Row.Of(sums, at: 0);
        input.Map.Sum(belief, marginal);
        if (!isSlot)
        {
            Span<double> message = input.Row.Of(messages);
            ShortLoops.Divide(marginal, message, messages[input.Row.End], message);
        }
    }

    /// <summary>Sets each slot's message to exp(field / count) over its largest entry, and returns the log scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ReadFields(Ragged<double> fields)
    {
        Span<double> all = messages.AsSpan(0, plan.SlotLength);
        TensorPrimitives.Subtract<double>(fields.Values, absorbed, all);
        double sum = 0;
        for (int slot = 0; slot < slotCounts.Length; slot++)
        {
            Span<double> message = plan.Slots[slot].Of(messages);
            double largest = ShortLoops.Range(message).Most;
            double inverse = 1 / slotCounts[slot];
            foreach (ref double field in message)
            {
                field = (field - largest) * inverse;
            }

            sum += largest;
        }

        FixedOrder.Exp(all);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> MultiplyInputs(PlacedNode node)
    {
        Span<double> product = node.Weights.Of(products, at: 0);
        ReadOnlySpan<double> sofar = (hasAbsorbed ? node.Weights : node.Twin).Of(weights);
        foreach (Socket input in node.Inputs)
        {
            input.Map.Multiply(sofar, input.Row.Of(messages), product);
            sofar = product;
        }

        return sofar;
    }

    private void CopyBelief(PlacedNode node, ReadOnlySpan<double> own)
    {
        Span<double> row = beliefs[node.Node];
        for (int place = 0; place < own.Length; place++)
        {
            row[node.Entries[place]] = own[place];
        }
    }

    private Span<double> LoadLogs(PlacedNode node)
    {
        Span<double> logs = node.Weights.Of(weights);
        double[] given = nodes[node.Node].LogWeights;
        for (int place = 0; place < logs.Length; place++)
        {
            logs[place] = given[node.Entries[place]];
        }

        return logs;
    }

    /// <summary>The way up, in logs. It leaves each node's weights as its probabilities given the state above it.</summary>
    private void Absorb(Ragged<double> fields)
    {
        fields.Values.CopyTo(absorbed, 0);
        for (int slot = 0; slot < slotCounts.Length; slot++)
        {
            TensorPrimitives.Divide(fields[slot], slotCounts[slot], plan.Slots[slot].Of(messages));
        }

        (logScale, hasAbsorbed) = (0, true);
        foreach (PlacedNode node in plan.Trees.SelectMany(tree => tree.Reverse()))
        {
            Span<double> logs = LoadLogs(node);
            foreach (Socket input in node.Inputs)
            {
                input.Map.Add(logs, input.Row.Of(messages));
            }

            if (node.Up is { } up)
            {
                up.Map.Condition(logs, up.Row.Of(messages), up.Row.Of(sums, at: 0));
                continue;
            }

            logScale += nodes[node.Node].Count * LogDomain.Sum(logs);
            LogDomain.Normalize(logs);
            FixedOrder.Exp(logs);
        }
    }
}
