namespace KLBench.Inference;

/// <summary>Rearranges a plan's joins so that they store less. The sums are the same.</summary>
public sealed class JoinTree
{
    // Smaller tables stay in the cache.
    private const int SmallestAvoided = 1 << 13;

    // To store an entry, and to pass over it on the way down, costs as much as this many products.
    private const int ProductsPerStoredEntry = 2;

    private readonly Plan plan;
    private readonly List<Node> nodes;

    private JoinTree(Plan plan)
    {
        this.plan = plan;
        nodes = new List<Node>(plan.LeafScopes.Count + plan.Joins.Count);
        foreach (int[] scope in plan.LeafScopes)
        {
            nodes.Add(new Node(scope, plan.SizeOf(scope), IsDense: plan.Leaves.Densities[nodes.Count] >= 1 - 1e-12, Join: null));
        }

        foreach (Join join in plan.Joins)
        {
            nodes.Add(NodeOf(Regroup(join)));
        }
    }

    /// <summary>The joins in a new order, and numbered by it. Each subtree is finished before another is begun.</summary>
    public static List<Join> Arrange(Plan plan) => new JoinTree(plan).InPostOrder();

    private Node NodeOf(Join join) =>
        new(join.Kept, plan.SizeOf(join.Kept), nodes[join.Left].IsDense && (join.Right < 0 || nodes[join.Right].IsDense), join);

    private (int Larger, int Smaller) BySize(Join join) =>
        join.Right < 0 || nodes[join.Left].Size >= nodes[join.Right].Size ? (join.Left, join.Right) : (join.Right, join.Left);

    /// <summary>Σ_y (Σ_x A B) C = Σ_{x,y} A (B C), which passes over a large A once if B and C are small.</summary>
    private Join Regroup(Join outer)
    {
        (int middle, int c) = BySize(outer);
        if (c < 0 || nodes[middle] is not { Size: >= SmallestAvoided, IsDense: true, Join: { Right: >= 0 } inner }
            || !nodes[c].IsDense || outer.SummedCount == 0)
        {
            return outer;
        }

        (int a, int b) = BySize(inner);
        var product = new Join(b, c, Planner.Union(nodes[b].Scope, nodes[c].Scope), SummedCount: 0);
        var merged = new Join(a, middle, Planner.Union(inner.Scope, outer.Scope), inner.SummedCount + outer.SummedCount);
        double terms = plan.SizeOf(merged.Summed);
        if (terms > Tiling.SmallestTile || CostOf(product) + CostOf(merged) > CostOf(inner) + CostOf(outer))
        {
            return outer;
        }

        nodes[middle] = NodeOf(product);
        return merged;
    }

    private double CostOf(Join join) => plan.SizeOf(join.Scope) + (ProductsPerStoredEntry * plan.SizeOf(join.Kept));

    private List<Join> InPostOrder()
    {
        int leafCount = plan.LeafScopes.Count;
        var joins = new List<Join>(plan.Joins.Count);
        var numbers = new int[nodes.Count];
        int NumberOf(int node) => node < leafCount ? node : numbers[node];
        var open = new Stack<(int Node, bool IsReady)>();
        for (int node = nodes.Count - 1; node >= leafCount; node--)
        {
            if (nodes[node].Scope.Length == 0)
            {
                open.Push((node, false));
            }
        }

        while (open.TryPop(out (int Node, bool IsReady) next))
        {
            if (next.Node < 0 || nodes[next.Node].Join is not { } join)
            {
                continue;
            }

            if (next.IsReady)
            {
                numbers[next.Node] = leafCount + joins.Count;
                joins.Add(join with { Left = NumberOf(join.Left), Right = NumberOf(join.Right) });
                continue;
            }

            (int larger, int smaller) = BySize(join);
            open.Push((next.Node, true));
            open.Push((smaller, false));
            open.Push((larger, false));
        }

        return joins;
    }

    private readonly record struct Node(int[] Scope, double Size, bool IsDense, Join? Join);
}
