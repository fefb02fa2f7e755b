namespace KLBench.Problems.GridMap;

/// <summary>
/// A variable for each robot's place at each time, with factors for its moves and its costs. Two robots share a factor at each
/// time at which they might meet. It lists only the places where each can be on its way, since the others have no weight.
/// </summary>
internal sealed class RobotGraph(Robots robots, int horizon)
{
    /// <summary>A larger graph is not offered.</summary>
    public const double MostEntries = 4e7;

    private readonly int count = robots.Map.Count;

    /// <summary>The count stops once it is above the limit.</summary>
    public ViewSize Size()
    {
        double paths = (horizon + 1.0) * robots.Count;
        double entries = ((paths - robots.Count) * robots.Map.MoveCount) + (paths * count);
        double meetings = 0;
        for (int time = 0; time <= horizon && entries + meetings <= MostEntries; time++)
        {
            meetings += Meetings(time).Sum(pair => (double)pair.Own.Length * pair.Others.Length);
        }

        return new ViewSize
        {
            Variables = paths,
            States = paths * count,
            Factors = (2 * paths) - robots.Count,
            Entries = entries + meetings,
            DenseEntries = (paths - robots.Count) * count * count,
            Bytes = meetings * (sizeof(long) + sizeof(double)),
        };
    }

    public FactorGraph Build()
    {
        var builder = new FactorGraphBuilder();
        int[][] places = [.. Enumerable.Range(0, horizon + 1).Select(_ => builder.AddVariables(robots.Count, count))];
        FactorTable walk = Walk();
        FactorTable[] costs = Array.ConvertAll(robots.Goals, goal => Unary(goal, -robots.StepCost));
        for (int time = 0; time <= horizon; time++)
        {
            for (int robot = 0; robot < robots.Count; robot++)
            {
                FactorTable cost = time < horizon ? costs[robot] : Unary(robots.Goals[robot], double.NegativeInfinity);
                builder.AddFactor(cost, places[time][robot]);
                if (time > 0)
                {
                    builder.AddFactor(walk, places[time - 1][robot], places[time][robot]);
                }
            }

            foreach ((int robot, int other, int[] own, int[] others) in Meetings(time))
            {
                builder.AddFactor(Apart(own, others), places[time][robot], places[time][other]);
            }
        }

        var control = new ControlVariables(places, [.. places.Skip(1).Select(slice => slice.Chunk(1).ToArray())]);
        return new FactorGraph(builder.Sizes, builder.Factors) { Control = control }.WithEvidence(places[0].Zip(robots.Starts));
    }

    /// <summary>The pairs that may meet at a time, with the places where each may be.</summary>
    private IEnumerable<(int Robot, int Other, int[] Own, int[] Others)> Meetings(int time)
    {
        int robotCount = robots.CollisionCost > 0 && robots.Count > 1 ? robots.Count : 0;
        int[][] open = [.. Enumerable.Range(0, robotCount)
            .Select(robot => Enumerable.Range(0, count).Where(place => robots.MayBeAt(robot, place, time, horizon)).ToArray())];
        return from other in Enumerable.Range(0, robotCount)
               from robot in Enumerable.Range(0, other)
               where Array.Exists(open[robot], place => robots.MayBeAt(other, place, time, horizon))
               select (robot, other, open[robot], open[other]);
    }

    private FactorTable Apart(int[] own, int[] others)
    {
        var indices = new long[own.Length * others.Length];
        var logWeights = new double[indices.Length];
        for (int entry = 0; entry < indices.Length; entry++)
        {
            (int place, int other) = (own[entry / others.Length], others[entry % others.Length]);
            indices[entry] = ((long)place * count) + other;
            logWeights[entry] = place == other ? -robots.CollisionCost : 0;
        }

        return FactorTable.Sparse([count, count], indices, logWeights);
    }

    private FactorTable Unary(int goal, double elsewhere) =>
        FactorTable.Dense([count], [.. Enumerable.Range(0, count).Select(place => place == goal ? 0 : elsewhere)]);

    private FactorTable Walk() => FactorTable.Sparse(
        [count, count],
        from place in Enumerable.Range(0, count)
        let targets = robots.Map.MovesFrom(place).ToArray()
        from target in targets
        select (new[] { place, target }, -Math.Log(targets.Length)));
}
