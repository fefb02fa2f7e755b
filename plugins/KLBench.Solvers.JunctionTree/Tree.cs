using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>Carries out a plan, for sums or for maxima.</summary>
internal sealed class Tree<TSemiring>(Plan plan, List<Join> joins, ISparseTables sparse, Workspace workspace, bool draws)
    where TSemiring : struct, ISemiring
{
    private readonly Leaves leaves = plan.Leaves;
    private readonly List<Leaf> leafTables = [];
    private readonly TableAlgebra<TSemiring> algebra =
        new(plan.Sizes, sparse, workspace) { DefersProducts = true, Recomputes = !draws };

    private readonly List<Table> roots = [];

    /// <summary>The probability of each entry of each leaf, after <see cref="Distribute"/>.</summary>
    public Ragged<double> LeafMarginals { get; } = new(plan.Leaves.Count, leaf => plan.Leaves.EntryCount(leaf));

    /// <summary>The way up. Returns the log of the sum (or largest) of the weights, or null if it is zero.</summary>
    public double? Collect()
    {
        var tables = new List<Table>(leaves.Count + joins.Count);
        for (int leaf = 0; leaf < leaves.Count; leaf++)
        {
            leafTables.Add(CreateLeaf(leaf));
            tables.Add(leafTables[^1].Table);
        }

        double logZ = leaves.Graph.LogConstant;
        foreach (Join join in joins)
        {
            workspace.Context.Cancellation.ThrowIfCancellationRequested();
            workspace.Context.Progress("way up", (double)(tables.Count - leaves.Count) / joins.Count);
            Table right = join.Right < 0 ? algebra.One() : tables[join.Right];
            Table result = algebra.Join(join, tables[join.Left], right);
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
        algebra.Distribute();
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
        algebra.Draw(selector);
        int[][] draws = [.. Enumerable.Range(0, selector.Count).Select(_ => new int[plan.Sizes.Length])];
        for (int leaf = 0; leaf < leafTables.Count; leaf++)
        {
            ReadOnlySpan<int> scope = leaves.Scope(leaf);
            ReadOnlySpan<int> states = leaves.States(leaf);
            foreach ((int draw, int entry) in leafTables[leaf].FindDrawn().Index())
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
        algebra.Discard();
        leafTables.ForEach(leaf => leaf.Table.Release(workspace));
    }

    private Leaf CreateLeaf(int leaf)
    {
        int[] variables = plan.PlacesOf(leaves.Scope(leaf));
        return algebra.Create(plan.LeafScopes[leaf], variables, leaves.States(leaf), leaves.Weights(leaf));
    }
}
