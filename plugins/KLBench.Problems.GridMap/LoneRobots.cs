namespace KLBench.Problems.GridMap;

/// <summary>
/// The cost to go as the sum of each robot's own, with the collisions of the step under way. On an empty map that sum is a least
/// cost. To look ahead, each robot also pays for being where the others are likely to be, if they too were alone.
/// </summary>
internal sealed class LoneRobots : ICostEstimate
{
    private const double MostEntries = 4e8;

    private readonly Robots robots;
    private readonly LoneRobot[] alone;
    private readonly double lastCost;

    public LoneRobots(Robots robots, int horizon, CancellationToken cancellation)
    {
        this.robots = robots;
        alone = [.. Enumerable.Range(0, robots.Count).Select(robot => new LoneRobot(robots, robot, horizon, cancellation))];
        lastCost = robots.CostOfMeetings(robots.Goals);
        LeastCost = alone.Sum(robot => robot.Cost) + robots.CostOfMeetings(robots.Starts) + lastCost;
        if (robots.Count > 1 && robots.CollisionCost > 0 && double.IsFinite(LeastCost.Value))
        {
            float[][] traffic = [.. Enumerable.Range(0, horizon + 1).Select(_ => new float[robots.Map.Count])];
            Array.ForEach(alone, robot => robot.AddTo(traffic));
            Array.ForEach(alone, robot => robot.Avoid(traffic));
        }
    }

    public double Work => 3 * robots.Count;

    public double? LeastCost { get; }

    public static bool Fit(Robots robots, int horizon) => Enumerable.Range(0, robots.Count)
        .Sum(robot => Enumerable.Range(0, robots.Map.Count).Sum(place => (double)robots.TimesAt(robot, place, horizon)))
        + ((horizon + 1.0) * robots.Map.Count) <= MostEntries;

    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        if (double.IsPositiveInfinity(lastCost))
        {
            return lastCost;
        }

        // Where collisions are forbidden, the earlier robots have been checked in their own turns.
        double cost = !double.IsPositiveInfinity(robots.CollisionCost) ? robots.CostOfMeetings(state[..agent])
            : agent > 0 && state[..(agent - 1)].Contains(state[agent - 1]) ? robots.CollisionCost
            : 0;
        for (int robot = 0; robot < agent; robot++)
        {
            cost += alone[robot].Ahead(time + 1, state[robot]) + (state[robot] == robots.Goals[robot] ? 0 : robots.StepCost);
        }

        for (int robot = agent; robot < state.Length; robot++)
        {
            cost += alone[robot].Ahead(time, state[robot]);
        }

        return cost;
    }
}
