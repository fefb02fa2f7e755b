namespace KLBench.Problems.GridMap;

/// <summary>Robots on a map, by their places, with their costs over λ.</summary>
internal sealed class Robots(Map map, int[] starts, int[] goals, double stepCost, double collisionCost)
{
    private readonly Lazy<int[][]> fromStarts = new(() => Array.ConvertAll(starts, map.DistancesFrom));
    private readonly Lazy<int[][]> toGoals = new(() => Array.ConvertAll(goals, map.DistancesFrom));

    public Map Map => map;

    public int Count => starts.Length;

    public int[] Starts => starts;

    public int[] Goals => goals;

    public double StepCost => stepCost;

    public double CollisionCost => collisionCost;

    public IReadOnlyList<Agent> Agents { get; } = [.. Enumerable.Repeat(new Robot(map), starts.Length)];

    /// <summary>By robot and place, the fewest moves from its start.</summary>
    public int[][] FromStarts => fromStarts.Value;

    /// <summary>By robot and place, the fewest moves to its goal.</summary>
    public int[][] ToGoals => toGoals.Value;

    /// <summary>R.</summary>
    public double Cost(ReadOnlySpan<int> places)
    {
        int away = 0;
        for (int robot = 0; robot < places.Length; robot++)
        {
            away += places[robot] == goals[robot] ? 0 : 1;
        }

        return (stepCost * away) + CostOfMeetings(places);
    }

    /// <summary>The collision cost for each pair in one place.</summary>
    public double CostOfMeetings(ReadOnlySpan<int> places)
    {
        int pairs = 0;
        for (int robot = 1; robot < places.Length && collisionCost > 0; robot++)
        {
            pairs += places[..robot].Count(places[robot]);
        }

        return pairs == 0 ? 0 : pairs * collisionCost;
    }

    /// <summary>Whether a robot can be in a place at a time, and still reach its goal by the horizon.</summary>
    public bool MayBeAt(int robot, int place, int time, int horizon) =>
        FromStarts[robot][place] <= time && ToGoals[robot][place] <= horizon - time;

    /// <summary>The number of times at which it may.</summary>
    public int TimesAt(int robot, int place, int horizon) =>
        (int)Math.Max(0, horizon + 1L - FromStarts[robot][place] - ToGoals[robot][place]);

    public double[] CellsOf(ReadOnlySpan<int> places) => Array.ConvertAll(places.ToArray(), place => (double)map.Cells[place]);

    /// <summary>Its action is the place that it moves to.</summary>
    private sealed class Robot(Map map) : Agent
    {
        public override IReadOnlyList<int> Sizes { get; } = [map.Count];

        public override int ActionCount => map.Count;

        public override double MoveCount => map.MoveCount;

        public override double StateCount => map.Count;

        public override string NameOf(ReadOnlySpan<int> state) => FormattableString.Invariant($"{map.Cells[state[0]]}");

        public override int Rank(ReadOnlySpan<int> state) => state[0];

        public override void Unrank(int rank, Span<int> state) => state[0] = rank;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            ReadOnlySpan<int> targets = map.MovesFrom(state[0]);
            foreach (int target in targets)
            {
                moves.Add(target, 1.0 / targets.Length, target);
            }
        }
    }
}
