namespace KLBench.Inference;

/// <summary>
/// A tree of joins, before any number is computed. Its variables are numbered by their place in the order, and scopes
/// are ascending, so the variables that a join sums out come first. Tables are numbered leaves first, then joins.
/// </summary>
public sealed class Plan(Leaves leaves, int[] order)
{
    /// <summary>The steps of <see cref="Effort"/> that one dense entry takes, on its way up and down.</summary>
    public const double StepsPerEntry = 6;

    // Where zeros dominate, the estimate has been up to 10⁵ times too high.
    private const double SparseSlack = 1e6;

    public Leaves Leaves { get; } = leaves;

    /// <summary>The place in the order of each of the pruned graph's variables.</summary>
    public int[] Places { get; } = Invert(order);

    public int[] Sizes { get; } = [.. order.Select(leaves.Graph.Size)];

    public List<int[]> LeafScopes { get; } = [];

    public List<Join> Joins { get; } = [];

    /// <summary>False if planning stopped because the tree was too costly. The figures then cover only a part.</summary>
    public bool IsComplete { get; set; }

    /// <summary>The most variables in one join, less one.</summary>
    public int Width { get; set; }

    /// <summary>The joint states of all joins, zeros included.</summary>
    public double DenseWork { get; set; }

    /// <summary>A guess at the time, in units of one dense entry.</summary>
    public double EstimatedWork { get; set; }

    /// <summary>The memory, if zeros fell independently of each other.</summary>
    public double EstimatedBytes { get; set; }

    public bool IsWorthTrying(long budgetBytes)
    {
        bool zerosDominate = Leaves.Densities.Any(density => density <= 0.5);
        bool isHinted = Leaves.Graph.Original.EliminationOrder is not null;
        double slack = zerosDominate ? SparseSlack : 1;
        return IsComplete && ((zerosDominate && isHinted) || EstimatedBytes <= slack * budgetBytes);
    }

    /// <summary>The number of joint states of some variables.</summary>
    public double SizeOf(ReadOnlySpan<int> scope) => Sizes.SizeOf(scope);

    /// <summary>The places of some of the pruned graph's variables.</summary>
    public int[] PlacesOf(ReadOnlySpan<int> variables)
    {
        var places = new int[variables.Length];
        for (int position = 0; position < places.Length; position++)
        {
            places[position] = Places[variables[position]];
        }

        return places;
    }

    /// <summary>The place of each variable in an order.</summary>
    public static int[] Invert(int[] order)
    {
        var places = new int[order.Length];
        for (int place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
        }

        return places;
    }
}
