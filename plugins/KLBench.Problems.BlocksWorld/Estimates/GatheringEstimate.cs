using System.Numerics.Tensors;

namespace KLBench.Problems.BlocksWorld;

/// <summary>
/// The cost to go as the least cost of some good ways to gather the blocks, which are found once, from the start. A state tries
/// only the ways that pass nearest to it.
/// </summary>
internal sealed class GatheringEstimate : ICostEstimate
{
    private const int MostWays = 128;
    private const int Tried = 8;

    // In nats. A way that costs this much more than the best carries no weight.
    private const double Margin = 20;

    // In nanoseconds, roughly: for one transfer, and the most for the search.
    private const double TransferWork = 15;
    private const double MostSearchWork = 1e9;
    private const double MostEntries = 4e6;

    private readonly BlocksTask task;
    private readonly Gathering gathering;
    private readonly Transfer[][] ways;

    // By time and stack: its height on each way.
    private readonly float[][] courses;

    public GatheringEstimate(BlocksTask task, CancellationToken cancellation)
    {
        this.task = task;
        gathering = new Gathering(task);
        ways = FindWays(cancellation);
        courses = [.. Enumerable.Range(0, task.Horizon).Select(CoursesAt)];
        double following = 0.5 * TransferWork * Math.Min(Tried, ways.Length);
        double choosing = ways.Length > Tried ? 10 + (0.2 * ways.Length) : 0;
        Work = task.Stacks * (following + choosing);
    }

    public double Work { get; }

    /// <summary>Gathering is the aim only where there is no goal, and spreading out costs something.</summary>
    public static bool Suits(BlocksTask task) => task.Goal is null && task.Lambda > 0 && task.Stacks <= 64
        && (double)task.Horizon * task.Stacks * MostWays <= MostEntries;

    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        Span<float> distances = stackalloc float[ways.Length];
        for (int stack = 0; ways.Length > Tried && stack < state.Length; stack++)
        {
            // |y − x|² less |x|², which is the same for all.
            ReadOnlySpan<float> course = courses[time].AsSpan(stack * ways.Length, ways.Length);
            ReadOnlySpan<float> before = stack == 0 ? courses[time].AsSpan(^ways.Length) : distances;
            TensorPrimitives.MultiplyAdd(course, -2f * state[stack], before, distances);
        }

        Span<int> heights = stackalloc int[state.Length];
        double least = double.PositiveInfinity;
        for (int tried = 0; tried < Math.Min(Tried, ways.Length); tried++)
        {
            int nearest = ways.Length > Tried ? distances.IndexOf(TensorPrimitives.Min<float>(distances)) : tried;
            distances[nearest] = float.MaxValue;
            state.CopyTo(heights);
            least = Math.Min(least, gathering.Follow(ways[nearest], heights, task.Horizon - time));
        }

        return least;
    }

    /// <summary>The rotations and mirror images of a good way are often good too.</summary>
    private Transfer[][] FindWays(CancellationToken cancellation)
    {
        int stacks = task.Stacks;
        int restarts = 3 * stacks;
        int steps = (int)Math.Min(30.0 * stacks * stacks, MostSearchWork / (restarts * 2 * TransferWork * stacks));
        var search = new GatheringSearch(task, gathering);
        List<Transfer[]> found = [];
        for (int restart = 0; restart < restarts; restart++)
        {
            cancellation.ThrowIfCancellationRequested();
            Transfer[] way = search.Anneal(tower: restart % stacks, steps);
            found.AddRange(Images(way));
        }

        double least = found.Min(way => search.CostOf(way));
        return
        [
            .. found.Where(way => search.CostOf(way) <= least + Margin).OrderBy(way => search.CostOf(way))
                .DistinctBy(Signature).Take(MostWays),
        ];
    }

    private IEnumerable<Transfer[]> Images(Transfer[] way) =>
        Ring.Symmetries(task.Stacks).Select(image => Array.ConvertAll(way, transfer =>
        {
            bool isMirrored = image[1] != (image[0] + 1) % task.Stacks;
            int direction = isMirrored ? -transfer.Direction : transfer.Direction;
            return new Transfer(image[transfer.From], image[transfer.To], transfer.Distance, direction);
        }));

    /// <summary>Ways that differ only in their order, or in what there is no time for, count as one.</summary>
    private string Signature(Transfer[] way)
    {
        bool IsFinished(int place)
        {
            int[] heights = [.. task.Initial];
            gathering.Follow(way.AsSpan(0, place + 1), heights, task.Horizon);
            return way[place].Distance == 0 || heights[way[place].From] == 0;
        }

        int finished = Enumerable.Range(0, way.Length).TakeWhile(IsFinished).Count();
        IEnumerable<Transfer> begun = way.Take(finished + 1).Where(transfer => transfer.Distance > 0);
        return string.Join(' ', begun.Select(transfer => (transfer.From, transfer.To)).Order());
    }

    /// <summary>A row for each stack, and a last one of the squared lengths.</summary>
    private float[] CoursesAt(int time)
    {
        var rows = new float[(task.Stacks + 1) * ways.Length];
        for (int way = 0; way < ways.Length; way++)
        {
            int[] heights = [.. task.Initial];
            gathering.Follow(ways[way], heights, time);
            for (int stack = 0; stack < heights.Length; stack++)
            {
                rows[(stack * ways.Length) + way] = heights[stack];
                rows[(task.Stacks * ways.Length) + way] += (float)heights[stack] * heights[stack];
            }
        }

        return rows;
    }
}
