namespace KLBench.Inference;

/// <summary>
/// Variables to clamp so that a tree fits in memory. Each joint state of them is a case, solved by the same order.
/// </summary>
/// <param name="Variables">The pruned graph's variables.</param>
/// <param name="Cases">Their joint states.</param>
/// <param name="Work">That of all cases together.</param>
public sealed record Cutset(int[] Variables, double Cases, double Work)
{
    private const double BytesPerTable = 400;
    private const double WorkPerTable = 3000;

    // The estimate of memory is for dense tables, and leaves out the collector's needs.
    private const double MemoryShare = 0.8;

    /// <summary>
    /// Clamps whatever takes most off the tables for each case that it adds. Null if the work would pass a limit.
    /// </summary>
    public static Cutset? Find(Plan plan, double budgetBytes, double mostWork)
    {
        int[] order = Plan.Invert(plan.Places);
        int[] sizes = [.. plan.Sizes];
        List<int> chosen = [];
        double tables = plan.Joins.Count + plan.Leaves.Count;
        for (double cases = 1; plan.IsComplete;)
        {
            double work = cases * ((WorkPerTable * tables) + plan.Joins.Sum(join => sizes.SizeOf(join.Scope)));
            double[] entries =
                [.. plan.LeafScopes.Concat(plan.Joins.Select(join => join.Kept)).Select(scope => sizes.SizeOf(scope))];
            double bytes = (BytesPerTable * tables) + (sizeof(double) * (entries.Sum() + (2 * entries.DefaultIfEmpty().Max())));
            if (work > mostWork || BytesPerTable * tables > MemoryShare * budgetBytes)
            {
                return null;
            }

            if (chosen.Count > 0 && bytes <= MemoryShare * budgetBytes && entries.Max() < Array.MaxLength)
            {
                return new Cutset([.. chosen], cases, work);
            }

            if (Best(plan, sizes) is not { } place)
            {
                return null;
            }

            chosen.Add(order[place]);
            cases *= sizes[place];
            sizes[place] = 1;
        }

        return null;
    }

    private static int? Best(Plan plan, int[] sizes)
    {
        var held = new double[sizes.Length];
        double total = 0;
        foreach (int[] scope in plan.Joins.Select(join => join.Scope))
        {
            double size = sizes.SizeOf(scope);
            total += size;
            Array.ForEach(scope, place => held[place] += size);
        }

        double Gain(int place) => -Math.Log(1 - (held[place] / total * (1 - (1.0 / sizes[place])))) / Math.Log(sizes[place]);
        return Enumerable.Range(0, sizes.Length).Where(place => sizes[place] > 1).Cast<int?>().MaxBy(place => Gain(place ?? 0));
    }
}
