using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>Carries out a plan. Each join is dense or sparse, whichever its two tables' actual zeros make cheaper.</summary>
internal sealed class Tree(Plan plan, ISparseTables sparse, Workspace workspace, bool maximize)
{
    private readonly Leaves leaves = plan.Leaves;
    private readonly List<Leaf> leafTables = [];
    private readonly List<IStep> steps = [];
    private readonly List<Table> roots = [];

    /// <summary>The probability of each entry of each leaf, after <see cref="Distribute"/>.</summary>
    public Ragged<double> LeafMarginals { get; } = new(plan.Leaves.Count, leaf => plan.Leaves.EntryCount(leaf));

    /// <summary>The way up. Returns the log of the sum (or largest) of the weights, or null if it is zero.</summary>
    public double? Collect()
    {
        var tables = new List<Table>();
        for (int leaf = 0; leaf < leaves.Count; leaf++)
        {
            leafTables.Add(CreateLeaf(leaf));
            tables.Add(leafTables[^1].Table);
        }

        double logZ = leaves.Graph.LogConstant;
        foreach (Join join in plan.Joins)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            workspace.Context.Progress("way up", (double)(tables.Count - leaves.Count) / plan.Joins.Count);
            Table right = join.Right < 0 ? DenseTable.From([], 1, [0], [Wide.One], workspace) : tables[join.Right];
            Table result = Multiply(join, tables[join.Left], right);
            tables.Add(result);
            if (result.NonZeros == 0)
            {
                return null;
            }

            if (result.Scope.Length == 0)
            {
                roots.Add(result);
                logZ += result.WeightOf(0).Log();
            }
        }

        return logZ;
    }

    /// <summary>The way down, which gives up each table as it passes.</summary>
    public void Distribute()
    {
        roots.ForEach(root => root.StartMarginal(workspace)[0] = 1);
        for (int index = steps.Count - 1; index >= 0; index--)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            workspace.Context.Progress("way down", 1 - ((double)index / steps.Count));
            steps[index].Distribute();
            steps[index].Result.Release(workspace);
        }

        for (int leaf = 0; leaf < leafTables.Count; leaf++)
        {
            (Table table, int[] entries) = leafTables[leaf];
            for (int entry = 0; entry < entries.Length; entry++)
            {
                LeafMarginals[leaf][entry] = table.Marginal[entries[entry]];
            }
        }
    }

    /// <summary>Joint assignments of the original graph, chosen from the roots down.</summary>
    public int[][] Draw(Selector selector)
    {
        roots.ForEach(root => root.Drawn = new int[selector.Count]);
        for (int index = steps.Count - 1; index >= 0; index--)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            selector.Restart();
            steps[index].Draw(selector);
            steps[index].Result.Drawn = [];
        }

        int[][] draws = [.. Enumerable.Range(0, selector.Count).Select(_ => new int[plan.Sizes.Length])];
        for (int leaf = 0; leaf < leafTables.Count; leaf++)
        {
            ReadOnlySpan<int> scope = leaves.Scope(leaf);
            ReadOnlySpan<int> states = leaves.States(leaf);
            foreach ((int draw, int entry) in Conversion.Find(leafTables[leaf].Entries, leafTables[leaf].Table.Drawn).Index())
            {
                for (int position = 0; position < scope.Length; position++)
                {
                    draws[draw][scope[position]] = states[(entry * scope.Length) + position];
                }
            }
        }

        return [.. draws.Select(leaves.Graph.RestoreStates)];
    }

    public void Discard()
    {
        steps.ForEach(step => step.Result.Release(workspace));
        leafTables.ForEach(leaf => leaf.Table.Release(workspace));
    }

    private Leaf CreateLeaf(int leaf)
    {
        int[] scope = plan.LeafScopes[leaf];
        int[] variables = [.. leaves.Scope(leaf).ToArray().Select(variable => plan.Places[variable])];
        ReadOnlySpan<int> states = leaves.States(leaf);
        Wide[] weights = leaves.Weights(leaf);
        if (leaves.Densities[leaf] * Costs.SparseWork < 1)
        {
            workspace.Log.Note(CodePath.SparseLeaf);
            return new Leaf(sparse.Create(scope, variables, states, weights), [.. Enumerable.Range(0, weights.Length)]);
        }

        var entries = new int[weights.Length];
        foreach (int variable in scope)
        {
            int position = Array.IndexOf(variables, variable);
            for (int entry = 0; entry < entries.Length; entry++)
            {
                entries[entry] = (entries[entry] * plan.Sizes[variable]) + states[(entry * scope.Length) + position];
            }
        }

        return new Leaf(DenseTable.From(scope, plan.SizeOf(scope), entries, weights, workspace), entries);
    }

    private Table Multiply(Join join, Table left, Table right)
    {
        if (PrefersDense(join, left, right))
        {
            return Add(new DenseJoin(plan, join, AsDense(left), AsDense(right), workspace, maximize));
        }

        return Add(sparse.Join(join, AsSparse(left), AsSparse(right), maximize));
    }

    private bool PrefersDense(Join join, Table left, Table right)
    {
        double size = plan.SizeOf(join.Scope);
        double density = left.NonZeros / plan.SizeOf(left.Scope) * right.NonZeros / plan.SizeOf(right.Scope);
        double keptSize = plan.SizeOf(join.Kept);
        bool fits = keptSize <= Array.MaxLength && keptSize * sizeof(double) <= workspace.FreeBytes;
        bool isSmallerSparse = size * density * Costs.SparseBytes < keptSize * sizeof(double);
        bool isQuickerDense = size <= Costs.SparseWork * ((size * density) + left.NonZeros + right.NonZeros);
        bool mustSaveMemory = !fits && isSmallerSparse;
        workspace.Log.Note(CodePath.SparseToSaveMemory, isQuickerDense && mustSaveMemory);
        return isQuickerDense && !mustSaveMemory;
    }

    private DenseTable AsDense(Table table) => table as DenseTable ?? (DenseTable)Add(sparse.ToDense(table));

    private Table AsSparse(Table table) => table is DenseTable dense ? Add(sparse.FromDense(dense)) : table;

    private Table Add(IStep step)
    {
        steps.Add(step);
        workspace.StoredEntries += maximize ? 0 : step.Result.Length;
        return step.Result;
    }

    /// <summary>A leaf's table, and where each of the leaf's entries lies in it.</summary>
    private sealed record Leaf(Table Table, int[] Entries);
}
