using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// The sums over one factor's non-zero entries. Messages to and from a factor are laid end to end, one per variable,
/// and a slot is a position in that run.
/// </summary>
public sealed class FactorKernel<T>
    where T : struct, IWeight<T>
{
    private readonly Ragged<T> weights;
    private readonly Ragged<int> slots;
    private readonly Ragged<int> scopes;
    private readonly T[] prefixes;

    public FactorKernel(PrunedGraph graph)
    {
        scopes = graph.Scopes;
        weights = graph.LogWeights.Like<T>();
        slots = graph.States.Like<int>();
        LogScales = new double[graph.FactorCount];
        int largestArity = 0;
        for (int factor = 0; factor < graph.FactorCount; factor++)
        {
            LogScales[factor] = WeightSpan.ExpScaled(graph.LogWeights[factor], weights[factor]);
            ReadOnlySpan<int> scope = scopes[factor];
            ReadOnlySpan<int> states = graph.States[factor];
            Span<int> factorSlots = slots[factor];
            int offset = 0;
            for (int position = 0; position < scope.Length; position++)
            {
                for (int cell = position; cell < states.Length; cell += scope.Length)
                {
                    factorSlots[cell] = offset + states[cell];
                }

                offset += graph.Size(scope[position]);
            }

            largestArity = Math.Max(largestArity, scope.Length);
        }

        prefixes = new T[largestArity];
    }

    /// <summary>The log of the number by which each factor was divided, to make its largest weight 1.</summary>
    public double[] LogScales { get; }

    /// <summary>m_i(x_i) = Σ ψ(x) Π_{j≠i} n_j(x_j), for every variable i of the factor.</summary>
    public void Send(int factor, ReadOnlySpan<T> incoming, Span<T> outgoing)
    {
        outgoing.Clear();
        switch (scopes[factor].Length)
        {
            case 2:
                SendPair(weights[factor], slots[factor], incoming, outgoing);
                break;
            case 3:
                SendTriple(weights[factor], slots[factor], incoming, outgoing);
                break;
            default:
                SendMany(factor, incoming, outgoing);
                break;
        }
    }

    /// <summary>b(x) ∝ ψ(x) Π_i n_i(x_i), for every entry.</summary>
    public void Believe(int factor, ReadOnlySpan<T> incoming, Span<double> beliefs)
    {
        T sum = default;
        for (int entry = 0; entry < beliefs.Length; entry++)
        {
            sum += Product(factor, entry, incoming);
        }

        for (int entry = 0; entry < beliefs.Length; entry++)
        {
            beliefs[entry] = (Product(factor, entry, incoming) / sum).ToDouble();
        }
    }

    private static void SendPair(ReadOnlySpan<T> weights, ReadOnlySpan<int> slots, ReadOnlySpan<T> incoming, Span<T> outgoing)
    {
        for (int entry = 0; entry < weights.Length; entry++)
        {
            int first = slots[2 * entry];
            int second = slots[(2 * entry) + 1];
            outgoing[first] += weights[entry] * incoming[second];
            outgoing[second] += weights[entry] * incoming[first];
        }
    }

    private static void SendTriple(ReadOnlySpan<T> weights, ReadOnlySpan<int> slots, ReadOnlySpan<T> incoming, Span<T> outgoing)
    {
        for (int entry = 0; entry < weights.Length; entry++)
        {
            int first = slots[3 * entry];
            int second = slots[(3 * entry) + 1];
            int third = slots[(3 * entry) + 2];
            T withFirst = weights[entry] * incoming[first];
            outgoing[first] += weights[entry] * incoming[second] * incoming[third];
            outgoing[second] += withFirst * incoming[third];
            outgoing[third] += withFirst * incoming[second];
        }
    }

    private void SendMany(int factor, ReadOnlySpan<T> incoming, Span<T> outgoing)
    {
        int arity = scopes[factor].Length;
        ReadOnlySpan<T> factorWeights = weights[factor];
        ReadOnlySpan<int> factorSlots = slots[factor];
        for (int entry = 0; entry < factorWeights.Length; entry++)
        {
            ReadOnlySpan<int> entrySlots = factorSlots.Slice(entry * arity, arity);
            T before = factorWeights[entry];
            for (int position = 0; position < entrySlots.Length; position++)
            {
                prefixes[position] = before;
                before *= incoming[entrySlots[position]];
            }

            T after = T.One;
            for (int position = entrySlots.Length - 1; position >= 0; position--)
            {
                outgoing[entrySlots[position]] += prefixes[position] * after;
                after *= incoming[entrySlots[position]];
            }
        }
    }

    private T Product(int factor, int entry, ReadOnlySpan<T> incoming)
    {
        int arity = scopes[factor].Length;
        T product = weights[factor][entry];
        foreach (int slot in slots.Values.AsSpan(slots.Start(factor) + (entry * arity), arity))
        {
            product *= incoming[slot];
        }

        return product;
    }
}
