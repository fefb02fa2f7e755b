namespace KLBench.Control;

/// <summary>The first steps of an open chain, as plans and rollouts play them.</summary>
/// <param name="open">The chain.</param>
/// <param name="steps">The most moves, or null for the usual number.</param>
internal sealed class Unrolled(OpenChain open, int? steps) : Chain
{
    private const int ExitSteps = 100_000;
    private const int AverageSteps = 1000;
    private const double LastDiscount = 1e-6;
    private const double NegligibleDiscount = 1e-4;

    public override int Horizon { get; } = steps ?? open.Horizon switch
    {
        OpenHorizon.FirstExit => ExitSteps,
        OpenHorizon.Average => AverageSteps,
        _ => (int)Math.Min(int.MaxValue, Math.Floor(Math.Log(LastDiscount) / Math.Log(open.Discount)) + 1),
    };

    /// <summary>Whether a path stops while what would follow still counts for much. A first exit fails instead.</summary>
    public bool IsCutShort => open.Horizon switch
    {
        OpenHorizon.FirstExit => false,
        OpenHorizon.Average => Horizon < AverageSteps,
        _ => Math.Pow(open.Discount, Horizon) > NegligibleDiscount,
    };

    public override IReadOnlyList<int> Start => open.Start;

    public override IReadOnlyList<Agent> Agents => open.Agents;

    /// <summary>Whether a path has failed unless it ends in a goal.</summary>
    public bool MustExit => open.Horizon == OpenHorizon.FirstExit;

    public override double Cost(int time, ReadOnlySpan<int> state) => open.Cost(state);

    public override double[] PositionOf(ReadOnlySpan<int> state) => open.PositionOf(state);

    public bool EndsIn(ReadOnlySpan<int> state) => MustExit && open.IsGoal(state);

    /// <summary>What the cost of a time's state, and of the move from it, counts for.</summary>
    public double WeightAt(int time) => open.Horizon switch
    {
        OpenHorizon.FirstExit => 1,
        _ when time == Horizon => 0,
        OpenHorizon.Discounted => Math.Pow(open.Discount, time),
        _ => 1.0 / Horizon,
    };
}
