using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Cuts networks out of an expanded table of states, and chooses how each is solved.</summary>
internal sealed class Equations(StateTable table, Thresholds thresholds, SolverContext context)
{
    // The networks, the policy and the order's workspace, beside the table.
    public const double BytesPerArc = 70;
    public const double BytesPerState = 300;

    // Where states have many moves and there are many, as with several agents, the factors are sure to be too large.
    private const int MostArcsToOrder = 2_000_000;
    private const int FewMoves = 12;

    private readonly int[] places = new int[table.Count];

    public StateTable Table => table;

    /// <summary>The entries of the largest factors so far, or 0 if there were none.</summary>
    public int FactorEntries { get; private set; }

    /// <summary>The bytes that are left for factors.</summary>
    public double Room =>
        context.MemoryBudgetBytes - table.Bytes - (BytesPerArc * table.ArcCount) - (BytesPerState * table.Count);

    /// <summary>Of states that may not be left.</summary>
    public Network Within(int[] members, double rebate = 0) => Among(members, _ => double.PositiveInfinity, rebate);

    public Network Among(int[] members, Func<int, double> outside, double rebate = 0) =>
        new(table, members, places, outside, rebate);

    /// <summary>Of those among some states that have a way out.</summary>
    public Network Leaving(IEnumerable<int> states, Func<int, double> outside, double rebate = 0)
    {
        Network all = Among([.. states], outside, rebate);
        int[] live = all.Sources.WithWayOut();
        return live.Length == all.Count ? all : Among(live, outside, rebate);
    }

    /// <summary>Null if the sum diverges.</summary>
    public Values? SolveFirstExit(Network network) =>
        network.Count == 0 ? new Values([], [], 0) : new FirstExit(network, PatternOf(network), context).Solve();

    public Newton NewtonOn(Network network, double doubt = 0) => new(network, PatternOf(network), context, doubt);

    public Bellman BellmanOn(Network network) => new(network, doubt: 0, context.Cancellation);

    public Precision StartPrecision() => new(this, thresholds.PreciseEffort, context);

    public FillPattern? PatternOf(Network network)
    {
        if (network.ArcCount > MostArcsToOrder && network.ArcCount > (long)FewMoves * network.Count)
        {
            return null;
        }

        var pattern = FillPattern.Of(network, thresholds.ProductsPerArc * network.ArcCount, Room);
        FactorEntries = Math.Max(FactorEntries, pattern?.Rows.Length ?? 0);
        return pattern;
    }
}
