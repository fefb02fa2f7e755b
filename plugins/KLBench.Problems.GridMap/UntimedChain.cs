namespace KLBench.Problems.GridMap;

/// <summary>The robots have no fixed number of moves.</summary>
internal sealed class UntimedChain(Robots robots, OpenHorizon horizon, double discount) : OpenChain
{
    public override OpenHorizon Horizon => horizon;

    public override double Discount => discount;

    public override IReadOnlyList<int> Start => robots.Starts;

    public override IReadOnlyList<Agent> Agents => robots.Agents;

    public override double Cost(ReadOnlySpan<int> state) => robots.Cost(state);

    public override bool IsGoal(ReadOnlySpan<int> state) => state.SequenceEqual(robots.Goals);

    public override double[] PositionOf(ReadOnlySpan<int> state) => robots.CellsOf(state);
}
