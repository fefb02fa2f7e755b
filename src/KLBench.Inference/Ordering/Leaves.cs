using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// The tables that a tree starts from: the factors, and then one for each variable that is in no factor. Each
/// variable's own weights are assigned to the first leaf that has it, and multiplied into it.
/// </summary>
public sealed class Leaves
{
    private readonly int[] loners;

    public Leaves(PrunedGraph graph)
    {
        Graph = graph;
        loners = [.. Enumerable.Range(0, graph.VariableCount).Where(variable => graph.Edges[variable].IsEmpty)];
        Densities = new double[Count];
        for (int leaf = 0; leaf < Count; leaf++)
        {
            Densities[leaf] = EntryCount(leaf);
            foreach (int variable in Scope(leaf))
            {
                Densities[leaf] /= graph.Size(variable);
            }
        }

        HasZeros = Densities.Any(density => density < 1 - 1e-12);
    }

    public PrunedGraph Graph { get; }

    public int Count => Graph.FactorCount + loners.Length;

    /// <summary>The share of each leaf's joint states that are not zero.</summary>
    public double[] Densities { get; }

    public bool HasZeros { get; }

    public ReadOnlySpan<int> Scope(int leaf) => IsFactor(leaf) ? Graph.Scopes[leaf] : loners.AsSpan(leaf - Graph.FactorCount, 1);

    public int EntryCount(int leaf) => IsFactor(leaf) ? Graph.LogWeights[leaf].Length : Graph.Size(Scope(leaf)[0]);

    /// <summary>The states of the first entry, then those of the second, and so on.</summary>
    public ReadOnlySpan<int> States(int leaf) =>
        IsFactor(leaf) ? Graph.States[leaf] : Enumerable.Range(0, EntryCount(leaf)).ToArray();

    public Wide[] Weights(int leaf)
    {
        ReadOnlySpan<int> scope = Scope(leaf);
        ReadOnlySpan<int> states = States(leaf);
        double[] logWeights = IsFactor(leaf) ? [.. Graph.LogWeights[leaf]] : new double[EntryCount(leaf)];
        for (int position = 0; position < scope.Length; position++)
        {
            for (int entry = 0; IsAssigned(leaf, scope[position]) && entry < logWeights.Length; entry++)
            {
                logWeights[entry] += Graph.Unary[scope[position]][states[(entry * scope.Length) + position]];
            }
        }

        return Array.ConvertAll(logWeights, Wide.Exp);
    }

    /// <summary>The variables' and factors' marginals, from those of the leaves' entries.</summary>
    public (Ragged<double> Variables, Ragged<double> Factors) Marginals(Ragged<double> leafMarginals)
    {
        Ragged<double> variables = Graph.Unary.Like<double>();
        Ragged<double> factors = Graph.LogWeights.Like<double>();
        for (int leaf = 0; leaf < Count; leaf++)
        {
            ReadOnlySpan<int> scope = Scope(leaf);
            ReadOnlySpan<int> states = States(leaf);
            ReadOnlySpan<double> marginal = leafMarginals[leaf];
            for (int position = 0; position < scope.Length; position++)
            {
                for (int entry = 0; IsAssigned(leaf, scope[position]) && entry < marginal.Length; entry++)
                {
                    variables[scope[position]][states[(entry * scope.Length) + position]] += marginal[entry];
                }
            }
        }

        leafMarginals.Values.AsSpan(0, factors.Values.Length).CopyTo(factors.Values);
        return (variables, factors);
    }

    private bool IsFactor(int leaf) => leaf < Graph.FactorCount;

    private bool IsAssigned(int leaf, int variable) =>
        !IsFactor(leaf) || Graph.FactorOfEdge[Graph.Edges[variable][0]] == leaf;
}
