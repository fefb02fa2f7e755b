using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Translates between the numberings of a model: pruned and original, rows and positions, scopes and sizes.</summary>
public static class Indexing
{
    /// <inheritdoc cref="PrunedGraph.OriginalFactor"/>
    public static int OriginalFactor(this PrunedGraph graph, int factor) => graph.OriginalFactor(factor);

    /// <inheritdoc cref="PrunedGraph.OriginalEntries"/>
    public static ReadOnlySpan<int> OriginalEntries(this PrunedGraph graph, int factor) => graph.OriginalEntries(factor);

    /// <summary>The new numbers of those of some original variables that were not dropped, ascending and each once.</summary>
    public static int[] VariablesOf(this PrunedGraph graph, IEnumerable<int> originals) =>
        [.. originals.Select(graph.VariableOf).Where(variable => variable >= 0).Distinct().Order()];

    /// <inheritdoc cref="Ragged.PositionsOf"/>
    public static Ragged<int> PositionsOf(ReadOnlySpan<int> keys, int keyCount) => Ragged.PositionsOf(keys, keyCount);

    /// <summary>The number of joint states of some variables, given the number of states of every variable.</summary>
    public static double SizeOf(this int[] sizes, ReadOnlySpan<int> scope)
    {
        double size = 1;
        foreach (int variable in scope)
        {
            size *= sizes[variable];
        }

        return size;
    }
}
