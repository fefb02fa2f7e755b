using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// A graph's zeros as clauses, each of which needs one true literal. A variable of two states is one bit, and any other has a bit
/// for each state, of which exactly one is set. Bit b has the literals 2b, for "set", and 2b + 1.
/// </summary>
public sealed class Cnf
{
    // Up to this many entries, a factor's clauses are shortened, which makes them propagate sooner.
    private const int MostGeneralised = 256;

    private readonly int[] firstBits;

    public Cnf(PrunedGraph graph)
    {
        Graph = graph;
        firstBits = new int[graph.VariableCount + 1];
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            firstBits[variable + 1] = firstBits[variable] + (graph.Size(variable) == 2 ? 1 : graph.Size(variable));
            if (graph.Size(variable) > 2)
            {
                Clauses.Add([.. Enumerable.Range(0, graph.Size(variable)).Select(state => LiteralOf(variable, state))]);
            }
        }

        Owners = [.. Enumerable.Range(0, graph.VariableCount).SelectMany(owner => Enumerable.Repeat(owner, BitsOf(owner).Count))];
        foreach (int factor in Enumerable.Range(0, graph.FactorCount).Where(graph.HasZeros))
        {
            Encode(factor, [], 0, graph.LogWeights[factor].Length);
        }
    }

    public PrunedGraph Graph { get; }

    /// <summary>All but those which say that at most one of a variable's bits is set.</summary>
    public List<int[]> Clauses { get; set; } = [];

    /// <summary>The variable of each bit.</summary>
    public int[] Owners { get; }

    public int BitCount => Owners.Length;

    public (int First, int Count) BitsOf(int variable) => (firstBits[variable], firstBits[variable + 1] - firstBits[variable]);

    /// <summary>The literal that says that a variable is in a state.</summary>
    public int LiteralOf(int variable, int state) =>
        Graph.Size(variable) == 2 ? (2 * firstBits[variable]) + 1 - state : 2 * (firstBits[variable] + state);

    /// <summary>The state of each variable, from the value of each bit.</summary>
    public int[] StatesOf(bool[] bits) =>
    [
        .. Enumerable.Range(0, Graph.VariableCount).Select(BitsOf).Select(own =>
            own.Count == 1 ? (bits[own.First] ? 1 : 0) : Array.IndexOf(bits, true, own.First) - own.First),
    ];

    /// <summary>Walks the entries as a trie. Each prefix of states gets a clause on the states that may follow it.</summary>
    private void Encode(int factor, int[] prefix, int start, int end)
    {
        int[] scope = Graph.Scopes[factor].ToArray();
        int position = prefix.Length;
        double joint = scope[position..].Aggregate(1.0, (count, variable) => count * Graph.Size(variable));
        if (end - start == joint)
        {
            return;
        }

        int StateAt(int entry) => Graph.States[factor][(entry * scope.Length) + position];
        List<int> allowed = [];
        for (int first = start, entry = start + 1; entry <= end; entry++)
        {
            if (entry == end || StateAt(entry) != StateAt(first))
            {
                allowed.Add(StateAt(first));
                Encode(factor, [.. prefix, StateAt(first)], first, entry);
                first = entry;
            }
        }

        int variable = scope[position];
        if (allowed.Count < Graph.Size(variable))
        {
            IEnumerable<int> reasons = Needed(factor, prefix, allowed).Select(at => LiteralOf(scope[at], prefix[at]) ^ 1);
            IEnumerable<int> choices = allowed.Count == Graph.Size(variable) - 1
                ? Enumerable.Range(0, Graph.Size(variable)).Except(allowed).Select(state => LiteralOf(variable, state) ^ 1)
                : allowed.Select(state => LiteralOf(variable, state));
            Clauses.Add([.. reasons, .. choices]);
        }
    }

    /// <summary>Positions of a prefix that by themselves allow no other next states.</summary>
    private List<int> Needed(int factor, int[] prefix, List<int> allowed)
    {
        List<int> kept = [.. Enumerable.Range(0, prefix.Length)];
        int arity = Graph.Scopes[factor].Length;
        int count = Graph.LogWeights[factor].Length;
        bool Breaks(int entry) => !allowed.Contains(Graph.States[factor][(entry * arity) + prefix.Length])
            && kept.TrueForAll(at => Graph.States[factor][(entry * arity) + at] == prefix[at]);
        for (int position = 0; position < prefix.Length && count <= MostGeneralised; position++)
        {
            kept.Remove(position);
            if (Enumerable.Range(0, count).Any(Breaks))
            {
                kept.Add(position);
            }
        }

        return kept;
    }
}
