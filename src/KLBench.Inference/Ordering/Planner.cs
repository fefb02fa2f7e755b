namespace KLBench.Inference;

/// <summary>
/// Turns an order into joins: a variable's tables are joined in pairs, small ones first, and the last join sums.
/// </summary>
public sealed class Planner(Leaves leaves, int[] order, CancellationToken cancellation)
{
    private const int PartnersTried = 8;
    private const int MostVariables = 1000;
    private const int BytesPerTable = 400;

    private readonly Plan plan = new(leaves, order);
    private readonly List<Pending>?[] buckets = new List<Pending>?[order.Length];
    private readonly PriorityQueue<Pending, (double, int)> queue = new();
    private readonly List<Pending> passedOver = [];

    // How many of the tables that wait in buckets have each variable.
    private readonly int[] uses = new int[order.Length];
    private double largestBytes;

    /// <summary>The plan, left incomplete once its estimated work reaches a limit.</summary>
    public Plan Build(double workLimit)
    {
        for (int leaf = 0; leaf < leaves.Count; leaf++)
        {
            int[] scope = plan.PlacesOf(leaves.Scope(leaf));
            scope.AsSpan().Sort();
            plan.LeafScopes.Add(scope);
            Place(Count(new Pending(leaf, scope, plan.SizeOf(scope), leaves.Densities[leaf])));
        }

        foreach (List<Pending>? bucket in buckets)
        {
            cancellation.ThrowIfCancellationRequested();
            if (bucket is not null && !Empty(bucket, workLimit))
            {
                return plan;
            }
        }

        // On the way down, a table's marginal is held beside those of the two tables that made it.
        plan.EstimatedBytes += 2 * largestBytes;
        plan.IsComplete = true;
        return plan;
    }

    internal static int[] Union(int[] left, int[] right)
    {
        Span<int> union = Merge(left, right, stackalloc int[left.Length + right.Length]);
        return union.Length == left.Length ? left : union.Length == right.Length ? right : union.ToArray();
    }

    private static Span<int> Merge(ReadOnlySpan<int> left, ReadOnlySpan<int> right, Span<int> union)
    {
        int count = 0;
        while (!left.IsEmpty || !right.IsEmpty)
        {
            int next = Math.Min(left.IsEmpty ? int.MaxValue : left[0], right.IsEmpty ? int.MaxValue : right[0]);
            union[count++] = next;
            left = left.StartsWith(next) ? left[1..] : left;
            right = right.StartsWith(next) ? right[1..] : right;
        }

        return union[..count];
    }

    private bool Empty(List<Pending> bucket, double workLimit)
    {
        foreach (Pending table in bucket)
        {
            Use(table.Scope, -1);
            Enqueue(table);
        }

        while (true)
        {
            Pending left = queue.Dequeue();
            Pending? right = TakePartner(left);
            Pending joined = AddJoin(left, right, isLast: queue.Count == 0);
            if (plan.Width >= MostVariables || plan.EstimatedWork >= workLimit)
            {
                return false;
            }

            if (queue.Count == 0)
            {
                Place(joined);
                return true;
            }

            Enqueue(joined);
        }
    }

    /// <summary>Of the few next smallest tables, the one that makes the fewest non-zero products.</summary>
    private Pending? TakePartner(Pending left)
    {
        if (queue.Count <= 1)
        {
            return queue.Count == 0 ? null : queue.Dequeue();
        }

        Pending best = queue.Dequeue();
        double fewest = Products(left, best);
        while (queue.Count > 0 && passedOver.Count < PartnersTried - 1)
        {
            Pending candidate = queue.Dequeue();
            double products = Products(left, candidate);
            passedOver.Add(products < fewest ? best : candidate);
            (best, fewest) = products < fewest ? (candidate, products) : (best, fewest);
        }

        foreach (Pending other in passedOver)
        {
            Enqueue(other);
        }

        passedOver.Clear();
        return best;
    }

    private double Products(Pending left, Pending right) =>
        plan.SizeOf(Merge(left.Scope, right.Scope, stackalloc int[left.Scope.Length + right.Scope.Length])) * right.Density;

    private void Use(int[] scope, int change)
    {
        foreach (int variable in scope)
        {
            uses[variable] += change;
        }
    }

    private Pending AddJoin(Pending left, Pending? right, bool isLast)
    {
        int[] scope = Union(left.Scope, right?.Scope ?? []);
        var join = new Join(left.Number, right?.Number ?? -1, scope, isLast ? CountSummed(scope) : 0);
        plan.Joins.Add(join);

        double size = plan.SizeOf(scope);
        double density = left.Density * (right?.Density ?? 1);

        // Zeros tend to overlap, which leaves more entries than independence would. The root is a hedge against that.
        double visited = (size * Math.Sqrt(density)) + left.NonZeros + (right?.NonZeros ?? 0);
        plan.Width = Math.Max(plan.Width, scope.Length - 1);
        plan.DenseWork += size;
        plan.EstimatedWork += Math.Min(size, Costs.SparseWork * visited);

        double keptDensity = Math.Min(1, density * plan.SizeOf(join.Summed));
        return Count(new Pending(leaves.Count + plan.Joins.Count - 1, join.Kept, plan.SizeOf(join.Kept), keptDensity));
    }

    /// <summary>The bucket's own variable, and those after it that no other table has, while a full tile is left.</summary>
    private int CountSummed(int[] scope)
    {
        int count = 1;
        while (count < scope.Length
            && uses[scope[count]] == 0
            && plan.SizeOf(scope.AsSpan(count + 1)) >= Tiling.SmallestTile
            && plan.SizeOf(scope.AsSpan(0, count + 1)) <= Tiling.SmallestTile)
        {
            count++;
        }

        return count;
    }

    private Pending Count(Pending table)
    {
        double bytes = Math.Min(sizeof(double) * table.Size, Costs.SparseBytes * table.NonZeros);
        plan.EstimatedBytes += bytes + BytesPerTable;
        largestBytes = Math.Max(largestBytes, bytes);
        return table;
    }

    private void Enqueue(Pending table) => queue.Enqueue(table, (table.NonZeros, table.Number));

    private void Place(Pending table)
    {
        Use(table.Scope, 1);
        if (table.Scope is [int first, ..])
        {
            (buckets[first] ??= []).Add(table);
        }
    }

    private sealed record Pending(int Number, int[] Scope, double Size, double Density)
    {
        public double NonZeros => Math.Max(1, Size * Density);
    }
}
