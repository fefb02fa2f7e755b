namespace KLBench.Inference;

/// <summary>The tree decomposition of an order. A variable's bag is itself and its neighbours when it is eliminated.</summary>
public sealed class EliminationTree
{
    private readonly int[] order;
    private readonly int[] parents;
    private readonly List<int>[] children;
    private readonly int[][] bags;

    // The variables in each one's subtree, itself included.
    private readonly int[] counts;

    public EliminationTree(IReadOnlyList<int[]> neighbours, int[] order)
    {
        this.order = order;
        int[] places = Plan.Invert(order);
        parents = new int[order.Length];
        children = [.. order.Select(_ => new List<int>())];
        bags = new int[order.Length][];
        counts = new int[order.Length];
        foreach (int variable in order)
        {
            IEnumerable<int> joined = neighbours[variable].Concat(children[variable].SelectMany(child => bags[child]));
            int[] later = [.. joined.Where(other => places[other] > places[variable]).Distinct()];
            bags[variable] = [variable, .. later];
            parents[variable] = later.Length == 0 ? -1 : later.MinBy(other => places[other]);
            counts[variable] = 1 + children[variable].Sum(child => counts[child]);
            if (later.Length > 0)
            {
                children[parents[variable]].Add(variable);
            }
        }
    }

    public int Width => bags.Max(bag => (int?)bag.Length - 1) ?? 0;

    /// <summary>An order with the same tree, in which each subtree is eliminated in one piece, and the largest first.</summary>
    public int[] PostOrder()
    {
        var reversed = new List<int>(order.Length);
        var open = new Stack<int>(order.Where(variable => parents[variable] < 0));
        while (open.TryPop(out int variable))
        {
            reversed.Add(variable);
            foreach (int child in children[variable].OrderByDescending(child => counts[child]))
            {
                open.Push(child);
            }
        }

        reversed.Reverse();
        return [.. reversed];
    }

    /// <summary>
    /// For each variable, how far its nearest bag is from the centroid, the bag that splits its tree most evenly. Only bags that
    /// bring a new variable count.
    /// </summary>
    public int[] Depths()
    {
        var depths = new int[order.Length];
        var isVisited = new bool[order.Length];
        var open = new Queue<(int Bag, int Depth)>(order.Where(root => parents[root] < 0).Select(root => (Centroid(root), 1)));
        while (open.TryDequeue(out (int Bag, int Depth) next))
        {
            isVisited[next.Bag] = true;
            int[] fresh = Array.FindAll(bags[next.Bag], variable => depths[variable] == 0);
            Array.ForEach(fresh, variable => depths[variable] = next.Depth);
            foreach (int bag in children[next.Bag].Append(parents[next.Bag]).Where(bag => bag >= 0 && !isVisited[bag]))
            {
                open.Enqueue((bag, next.Depth + Math.Sign(fresh.Length)));
            }
        }

        return depths;
    }

    private int Centroid(int root)
    {
        int bag = root;
        while (children[bag].FindIndex(child => 2 * counts[child] > counts[root]) is int heavy and >= 0)
        {
            bag = children[bag][heavy];
        }

        return bag;
    }
}
