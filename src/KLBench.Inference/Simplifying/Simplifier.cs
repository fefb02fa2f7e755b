using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Makes a smaller graph with the same Z. A variable goes if summing it out ties no others together anew, which takes away all
/// that sums to a constant: a Bayesian network's barren nodes, and a circuit's unused gates. It also goes if one other variable
/// determines it, state for state. The marginals of what goes are lost.
/// </summary>
public sealed class Simplifier
{
    // The most joint states of one factor that is worked on, and of the product of several.
    private const double LargestTable = 1 << 20;
    private const double LargestProduct = 1 << 12;
    private const double MostEntries = 5e7;

    private readonly PrunedGraph graph;
    private readonly int[] sizes;

    // For each variable: its tables, or null once it has gone; and whether it is in a factor that is too large, and so must stay.
    private readonly List<SmallTable>?[] tablesOf;
    private readonly bool[] isPinned;
    private readonly List<int> largeFactors = [];
    private readonly Queue<int> pending = [];
    private readonly bool[] isPending;
    private double logConstant;

    private Simplifier(PrunedGraph graph)
    {
        this.graph = graph;
        sizes = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Size)];
        tablesOf = [.. sizes.Select(_ => new List<SmallTable>())];
        (isPinned, isPending) = (new bool[sizes.Length], new bool[sizes.Length]);
        logConstant = graph.LogConstant;
        for (int variable = 0; variable < sizes.Length; variable++)
        {
            Wake(variable);
            Add(new SmallTable([variable], [sizes[variable]], graph.Unary[variable].ToArray()));
        }

        double entries = 0;
        for (int factor = 0; factor < graph.FactorCount; factor++)
        {
            double size = sizes.SizeOf(graph.Scopes[factor]);
            if (size <= LargestTable && entries + size <= MostEntries)
            {
                entries += size;
                Add(Expand(factor));
                continue;
            }

            largeFactors.Add(factor);
            Array.ForEach(graph.Scopes[factor].ToArray(), variable => isPinned[variable] = true);
        }
    }

    public static FactorGraph Simplify(PrunedGraph graph, CancellationToken cancellation) =>
        Simplify(graph, kept: [], cancellation).Graph;

    /// <summary>Keeps some variables, and so their marginals. Also returns their numbers in the new graph.</summary>
    public static (FactorGraph Graph, int[] Kept) Simplify(PrunedGraph graph, int[] kept, CancellationToken cancellation)
    {
        var simplifier = new Simplifier(graph);
        Array.ForEach(kept, variable => simplifier.isPinned[variable] = true);
        while (simplifier.pending.TryDequeue(out int variable))
        {
            cancellation.ThrowIfCancellationRequested();
            simplifier.isPending[variable] = false;
            if (!simplifier.isPinned[variable] && simplifier.tablesOf[variable] is { } tables)
            {
                _ = simplifier.TrySum(variable, tables) || simplifier.TrySubstitute(variable, tables);
            }
        }

        return simplifier.Build(kept);
    }

    private SmallTable Expand(int factor)
    {
        int[] scope = graph.Scopes[factor].ToArray();
        var logs = new double[(int)sizes.SizeOf(scope)];
        Array.Fill(logs, double.NegativeInfinity);
        ReadOnlySpan<int> states = graph.States[factor];
        for (int entry = 0; entry < graph.LogWeights[factor].Length; entry++)
        {
            int index = 0;
            for (int position = 0; position < scope.Length; position++)
            {
                index = (index * sizes[scope[position]]) + states[(entry * scope.Length) + position];
            }

            logs[index] = graph.LogWeights[factor][entry];
        }

        return new SmallTable(scope, Array.ConvertAll(scope, variable => sizes[variable]), logs);
    }

    private void Wake(int variable)
    {
        if (!isPending[variable])
        {
            isPending[variable] = true;
            pending.Enqueue(variable);
        }
    }

    private void Add(SmallTable whole)
    {
        SmallTable table = whole.Reduced();
        logConstant += table.Scope.Length == 0 ? table.Logs[0] : 0;
        Array.ForEach(table.Scope, variable => tablesOf[variable]?.Add(table));
    }

    private void Replace(int variable, List<SmallTable> tables, SmallTable[] by)
    {
        tablesOf[variable] = null;
        foreach (SmallTable table in tables)
        {
            foreach (int other in table.Scope.Where(other => other != variable))
            {
                tablesOf[other]?.Remove(table);
                Wake(other);
            }
        }

        Array.ForEach(by, Add);
    }

    private bool TrySum(int variable, List<SmallTable> tables)
    {
        const int MostTables = 64;
        if (tables.Count > MostTables)
        {
            return false;
        }

        int[] others = [.. tables.SelectMany(table => table.Scope).Distinct().Where(other => other != variable)];
        bool isWithinOne = others.Length == 0 || tables.Exists(table => table.Scope.Length > others.Length);
        if (!isWithinOne && sizes.SizeOf(others) * sizes[variable] > LargestProduct)
        {
            return false;
        }

        SmallTable sum = SmallTable.Product(tables, [.. others, variable], sizes).SumOutLast().Reduced();
        if (!isWithinOne && sum.Scope.Length > 1 && !tables.Exists(table => sum.Scope.All(table.Scope.Contains)))
        {
            return false;
        }

        Replace(variable, tables, [sum]);
        return true;
    }

    /// <summary>
    /// An equivalence may be written as several tables, such as two clauses, so those of one pair are multiplied.
    /// </summary>
    private bool TrySubstitute(int variable, List<SmallTable> tables)
    {
        IEnumerable<SmallTable> pairs =
            tables.Where(table => table.Scope.Length == 2 && table.Logs.Contains(double.NegativeInfinity));
        foreach (IGrouping<int, SmallTable> group in pairs.GroupBy(table => table.Scope[0] ^ table.Scope[1] ^ variable))
        {
            if (SmallTable.Product(group, [group.Key, variable], sizes).Pairing() is { } stateOf)
            {
                Replace(variable, tables, [.. tables.Select(table => table.Substitute(variable, group.Key, stateOf, sizes))]);
                return true;
            }
        }

        return false;
    }

    private (FactorGraph Graph, int[] Kept) Build(int[] kept)
    {
        var builder = new FactorGraphBuilder();
        int[] numbers = [.. tablesOf.Select((tables, variable) => tables is null ? -1 : builder.AddVariable(sizes[variable]))];
        int[] Renumber(int[] scope) => Array.ConvertAll(scope, variable => numbers[variable]);
        builder.AddFactor(FactorTable.Dense([], [logConstant]));
        foreach (SmallTable table in tablesOf.SelectMany(tables => tables ?? []).Distinct())
        {
            builder.AddFactor(FactorTable.Dense(table.Sizes, table.Logs), Renumber(table.Scope));
        }

        foreach (int factor in largeFactors)
        {
            int[] scope = graph.Scopes[factor].ToArray();
            IEnumerable<(int[], double)> entries =
                graph.States[factor].ToArray().Chunk(scope.Length).Zip(graph.LogWeights[factor].ToArray());
            builder.AddFactor(FactorTable.Sparse(Array.ConvertAll(scope, variable => sizes[variable]), entries), Renumber(scope));
        }

        return (builder.Build(), Renumber(kept));
    }
}
