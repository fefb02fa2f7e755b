using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Search;

/// <summary>
/// A factor whose entries, zeros apart, are not all alike. It is multiplied in once all its variables have states.
/// </summary>
internal sealed class SoftFactor(PrunedGraph graph, int factor)
{
    private readonly Wide[] weights = Array.ConvertAll(graph.LogWeights[factor].ToArray(), Wide.Exp);

    // Null if no entry is zero.
    private readonly long[]? indices = graph.HasZeros(factor)
        ? [.. graph.States[factor].ToArray().Chunk(graph.Scopes[factor].Length).Select(states => IndexOf(graph, factor, states))]
        : null;

    public int[] Scope { get; } = graph.Scopes[factor].ToArray();

    /// <summary>Where its entries begin among those of all factors.</summary>
    public int FirstEntry { get; } = graph.LogWeights.Start(factor);

    public Wide WeightOf(int entry) => weights[entry];

    /// <param name="states">The state of every variable. The clauses see to it that the entry is not a zero.</param>
    public int EntryAt(int[] states)
    {
        long index = 0;
        foreach (int variable in Scope)
        {
            index = (index * graph.Size(variable)) + states[variable];
        }

        return indices is null ? (int)index : Array.BinarySearch(indices, index);
    }

    private static long IndexOf(PrunedGraph graph, int factor, int[] states) =>
        graph.Scopes[factor].ToArray().Zip(states).Aggregate(0L, (index, pair) => (index * graph.Size(pair.First)) + pair.Second);
}

/// <summary>The clauses and weights, indexed by bit. Every counter of one solve shares it.</summary>
internal sealed class Formula
{
    /// <param name="cnf">The clauses.</param>
    /// <param name="tracksEntries">Whether the factors' marginals are wanted, for which every factor is taken as soft.</param>
    public Formula(Cnf cnf, bool tracksEntries)
    {
        Cnf = cnf;
        TracksEntries = tracksEntries;
        PrunedGraph graph = cnf.Graph;
        ILookup<bool, int> isSoft = Enumerable.Range(0, graph.FactorCount)
            .ToLookup(factor => tracksEntries || graph.LogWeights[factor].ContainsAnyExcept(graph.LogWeights[factor][0]));
        LogConstant = graph.LogConstant + isSoft[false].Sum(factor => graph.LogWeights[factor][0]);
        SoftFactors = [.. isSoft[true].Select(factor => new SoftFactor(graph, factor))];
        SoftFactorsOf = Index(graph.VariableCount, SoftFactors.Select(factor => factor.Scope));
        LongClauses = [.. cnf.Clauses.Where(clause => clause.Length > 2)];
        LongClausesOf = Index(cnf.BitCount, LongClauses.Select(clause => Array.ConvertAll(clause, literal => literal >> 1)));
        ILookup<int, int> partners = cnf.Clauses.Where(clause => clause.Length == 2)
            .SelectMany(pair => new[] { (Bit: pair[0] >> 1, Other: pair[1] >> 1), (Bit: pair[1] >> 1, Other: pair[0] >> 1) })
            .ToLookup(pair => pair.Bit, pair => pair.Other);
        Partners =
            [.. Enumerable.Range(0, cnf.BitCount).Select(bit => partners[bit].Distinct().Select(other => 2 * other).ToArray())];
        Weights = [.. Enumerable.Repeat(Wide.One, 2 * cnf.BitCount)];
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            for (int state = 0; state < graph.Size(variable); state++)
            {
                Weights[cnf.LiteralOf(variable, state)] = Wide.Exp(graph.Unary[variable][state]);
            }
        }

        IsWeighted = SoftFactors.Length > 0 || graph.Unary.Values.AsSpan().ContainsAnyExcept(0);
    }

    public Cnf Cnf { get; }

    public bool TracksEntries { get; }

    public double LogConstant { get; }

    /// <summary>The weight of each literal.</summary>
    public Wide[] Weights { get; }

    public bool IsWeighted { get; }

    public SoftFactor[] SoftFactors { get; }

    /// <summary>For each variable.</summary>
    public int[][] SoftFactorsOf { get; }

    /// <summary>Those of three literals or more.</summary>
    public int[][] LongClauses { get; }

    /// <summary>For each bit.</summary>
    public int[][] LongClausesOf { get; }

    /// <summary>For each bit, the first literal of each bit with which it shares a clause of two.</summary>
    public int[][] Partners { get; }

    /// <summary>For each variable, those with which it shares a clause or a soft factor.</summary>
    public int[][] Neighbours()
    {
        HashSet<int>[] sets = [.. SoftFactorsOf.Select(_ => new HashSet<int>())];
        IEnumerable<int[]> scopes =
            Cnf.Clauses.Select(clause => clause.Select(literal => Cnf.Owners[literal >> 1]).Distinct().ToArray());
        foreach (int[] scope in scopes.Concat(SoftFactors.Select(factor => factor.Scope)))
        {
            Array.ForEach(scope, variable => sets[variable].UnionWith(scope));
        }

        return [.. sets.Select((set, variable) => set.Where(other => other != variable).Order().ToArray())];
    }

    private static int[][] Index(int keyCount, IEnumerable<int[]> lists)
    {
        ILookup<int, int> holders = lists.SelectMany((keys, list) => keys.Select(key => (key, list)))
            .ToLookup(pair => pair.key, pair => pair.list);
        return [.. Enumerable.Range(0, keyCount).Select(key => holders[key].ToArray())];
    }
}
