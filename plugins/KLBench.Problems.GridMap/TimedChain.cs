namespace KLBench.Problems.GridMap;

/// <summary>Every robot must be on its goal after a given number of moves.</summary>
internal sealed class TimedChain(Robots robots, int horizon) : Chain
{
    public override int Horizon => horizon;

    public override IReadOnlyList<int> Start => robots.Starts;

    public override IReadOnlyList<Agent> Agents => robots.Agents;

    public override bool IsStationary => true;

    public override double Cost(int time, ReadOnlySpan<int> state) =>
        time == horizon && !state.SequenceEqual(robots.Goals) ? double.PositiveInfinity : robots.Cost(state);

    public override int FewestMovesToEnd(ReadOnlySpan<int> state)
    {
        int[][] distances = robots.ToGoals;
        int most = 0;
        for (int robot = 0; robot < state.Length; robot++)
        {
            most = Math.Max(most, distances[robot][state[robot]]);
        }

        return Math.Min(most, robots.Map.Count + horizon);
    }

    public override double[] PositionOf(ReadOnlySpan<int> state) => robots.CellsOf(state);

    public override ICostEstimate? CreateCostEstimate(CancellationToken cancellation) =>
        LoneRobots.Fit(robots, horizon) ? new LoneRobots(robots, horizon, cancellation) : null;
}
