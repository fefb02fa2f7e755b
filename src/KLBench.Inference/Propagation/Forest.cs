using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Exact inference on a forest of tables, with a log weight added at every slot.</summary>
public interface IForest
{
    /// <summary>The belief of each node's entries.</summary>
    Ragged<double> Beliefs { get; }

    /// <summary>The marginal at each slot, and then on each edge.</summary>
    Ragged<double> Marginals { get; }

    /// <summary>Σ count · log Z over the trees, or null if the numbers left the type's range.</summary>
    double? Solve(Ragged<double> fields);
}

/// <summary>
/// Two passes over a forest whose shape and weights stay while its fields change. Every index is worked out beforehand,
/// and a pass allocates nothing; TableBenchmarks' "passes" compares it with the other ways over a tree.
/// With s the state on the edge from a node to its parent:
/// <code>
/// up:    product(x) = weight(x) Π inputs,  sum(s) = Σ_{x → s} product(x),  message = sum / Σ sum
/// down:  b(x) = product(x) · p(s) / sum(s)
/// </code>
/// </summary>
public sealed class Forest<T> : IForest
    where T : struct, IWeight<T>
{
    private readonly ForestNode[] nodes;

    // The nodes' numbers, parents first.
    private readonly int[] order;

    // For each node, its ports to children and slots, each with the row of the message that arrives there.
    private readonly (Port Port, int Row)[][] inputs;

    // For each slot, the counting number of its node, by which its field is divided.
    private readonly double[] slotCounts;

    // For each node, its own weights, scaled to a largest entry of 1.
    private readonly Ragged<T> weights;

    // For each node, its weights times its inputs.
    private readonly Ragged<T> products;

    // For each slot, its field as weights. Then, for each edge, the child's normalised message.
    private readonly Ragged<T> messages;

    // For each edge, in the rows of the messages: sum(s) on the way up, which the way down turns into p(s) / sum(s).
    private readonly Ragged<T> sums;

    // The log of all that was divided out of the weights.
    private readonly double logScale;

    public Forest(ForestShape shape)
    {
        nodes = shape.Nodes;
        order = shape.Order;
        inputs = [.. nodes.Select(node => node.Inputs.ToArray())];
        slotCounts = [.. shape.Slots.Select(port => nodes[port.Cluster].Count)];
        Beliefs = new Ragged<double>(nodes.Length, node => nodes[node].LogWeights.Length);
        Marginals = new Ragged<double>(shape.RowSizes.Length, row => shape.RowSizes[row]);
        weights = Beliefs.Like<T>();
        products = Beliefs.Like<T>();
        messages = Marginals.Like<T>();
        sums = Marginals.Like<T>();
        for (int node = 0; node < nodes.Length; node++)
        {
            logScale += WeightSpan.ExpScaled(nodes[node].LogWeights, weights[node]);
        }
    }

    public Ragged<double> Beliefs { get; }

    public Ragged<double> Marginals { get; }

    public double? Solve(Ragged<double> fields)
    {
        double logZ = logScale + ReadFields(fields);
        Wide scale = Wide.One;
        for (int index = order.Length - 1; index >= 0; index--)
        {
            int node = order[index];
            MultiplyInputs(node);
            if (nodes[node].Up is { } up)
            {
                if (!TrySendUp(node, up, out T normalizer))
                {
                    return null;
                }

                scale *= normalizer.ToWide();
                continue;
            }

            T total = WeightSpan.Sum<T>(products[node]);
            if (total.MayHaveUnderflowed)
            {
                return null;
            }

            logZ += nodes[node].Count * total.Log();
            WeightSpan.ToProbabilities<T>(products[node], Beliefs[node]);
        }

        foreach (int node in order)
        {
            Distribute(node);
        }

        return logZ + scale.Log();
    }

    /// <summary>
    /// Sets each slot's message to exp(field / count), scaled to a largest entry of 1, and returns the log scale.
    /// </summary>
    private double ReadFields(Ragged<double> fields)
    {
        double sum = 0;
        for (int slot = 0; slot < slotCounts.Length; slot++)
        {
            ReadOnlySpan<double> field = fields[slot];
            Span<T> message = messages[slot];
            double largest = field[0];
            foreach (double value in field)
            {
                largest = double.MaxNative(largest, value);
            }

            for (int state = 0; state < field.Length; state++)
            {
                message[state] = T.Exp((field[state] - largest) / slotCounts[slot]);
            }

            sum += largest;
        }

        return sum;
    }

    private void MultiplyInputs(int node)
    {
        Span<T> product = products[node];
        weights[node].CopyTo(product);
        foreach ((Port port, int row) in inputs[node])
        {
            ReadOnlySpan<T> input = messages[row];
            ReadOnlySpan<int> inputStates = port.StateOf.AsSpan(0, product.Length);
            for (int entry = 0; entry < product.Length; entry++)
            {
                product[entry] *= input[inputStates[entry]];
            }
        }
    }

    /// <summary>Sets a node's message to its parent. Returns false if an entry underflowed.</summary>
    private bool TrySendUp(int node, Port up, out T normalizer)
    {
        ReadOnlySpan<T> product = products[node];
        Span<T> sum = sums[nodes[node].UpRow];
        ReadOnlySpan<int> states = up.StateOf.AsSpan(0, product.Length);
        sum.Clear();
        for (int entry = 0; entry < product.Length; entry++)
        {
            sum[states[entry]] += product[entry];
        }

        normalizer = WeightSpan.Sum<T>(sum);
        T inverse = T.One / normalizer;
        Span<T> message = messages[nodes[node].UpRow];
        for (int state = 0; state < sum.Length; state++)
        {
            if (sum[state].MayHaveUnderflowed)
            {
                return false;
            }

            message[state] = sum[state] * inverse;
        }

        return true;
    }

    /// <summary>b(x) = product(x) · p(s) / sum(s), where s is the state on the edge to the parent.</summary>
    private void Distribute(int node)
    {
        Span<double> belief = Beliefs[node];
        if (nodes[node].Up is { } up)
        {
            Span<T> ratio = sums[nodes[node].UpRow];
            ReadOnlySpan<double> marginal = Marginals[nodes[node].UpRow];
            for (int state = 0; state < ratio.Length; state++)
            {
                ratio[state] = T.From(marginal[state]) / ratio[state];
            }

            ReadOnlySpan<T> product = products[node][..belief.Length];
            ReadOnlySpan<int> states = up.StateOf.AsSpan(0, belief.Length);
            for (int entry = 0; entry < belief.Length; entry++)
            {
                belief[entry] = (product[entry] * ratio[states[entry]]).ToDouble();
            }
        }

        foreach ((Port port, int row) in inputs[node])
        {
            port.Marginalize(belief, Marginals[row]);
        }
    }
}
