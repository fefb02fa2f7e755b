using System.Runtime.Intrinsics;
using KLBench.Numerics;

namespace KLBench.Problems.BlocksWorld;

/// <summary>The geometry of the ring. Action 3k + l + 1 moves a block from stack k to stack k + l, for l = −1, 0, +1.</summary>
internal static class Ring
{
    public const int Directions = 3;

    public static int Source(int action) => action / Directions;

    public static int Destination(int action, int stacks) => (Source(action) + (action % Directions) - 1 + stacks) % stacks;

    /// <summary>What an action does to one stack's height: −1, 0 or +1.</summary>
    public static int Change(int action, int stack, int stacks) =>
        (Destination(action, stacks) == stack ? 1 : 0) - (Source(action) == stack ? 1 : 0);

    /// <summary>Drops each block on a uniformly chosen stack.</summary>
    public static int[] Scatter(int stacks, int blocks, SeededRandom random)
    {
        var heights = new int[stacks];
        for (int block = 0; block < blocks; block++)
        {
            heights[random.Next(stacks)]++;
        }

        return heights;
    }

    /// <summary>
    /// The fewest moves between two states. The flow over each edge is the running surplus less a circulation,
    /// and the median circulation makes the total least.
    /// </summary>
    public static int Distance(ReadOnlySpan<int> from, ReadOnlySpan<int> to)
    {
        if (from.Length <= Vector512<int>.Count)
        {
            return ShortDistance(from, to);
        }

        Span<int> surpluses = stackalloc int[from.Length];
        int surplus = 0;
        for (int stack = 0; stack < from.Length; stack++)
        {
            surplus += from[stack] - to[stack];
            surpluses[stack] = surplus;
        }

        surpluses.Sort();
        int circulation = surpluses[surpluses.Length / 2];
        int distance = 0;
        foreach (int flow in surpluses)
        {
            distance += Math.Abs(flow - circulation);
        }

        return distance;
    }

    /// <summary>The n rotations and the n reflections.</summary>
    public static IEnumerable<int[]> Symmetries(int stacks) =>
        from sense in (int[])[1, stacks - 1]
        from shift in Enumerable.Range(0, stacks)
        select Enumerable.Range(0, stacks).Select(stack => ((sense * stack) + shift) % stacks).ToArray();

    /// <summary>Tries every surplus as the circulation, each in a lane of one vector, which is quicker than a sort.</summary>
    private static int ShortDistance(ReadOnlySpan<int> from, ReadOnlySpan<int> to)
    {
        // A lane beyond the last stack holds some other circulation, whose total cannot be less than the least.
        Vector512<int> circulations = Vector512<int>.Zero;
        for (int stack = 0; stack < from.Length; stack++)
        {
            Vector512<int> isReached = Vector512.GreaterThanOrEqual(Vector512<int>.Indices, Vector512.Create(stack));
            circulations += Vector512.Create(from[stack] - to[stack]) & isReached;
        }

        Vector512<int> totals = Vector512<int>.Zero;
        for (int stack = 0, surplus = 0; stack < from.Length; stack++)
        {
            surplus += from[stack] - to[stack];
            totals += Vector512.Abs(Vector512.Create(surplus) - circulations);
        }

        Vector256<int> eight = Vector256.Min(totals.GetLower(), totals.GetUpper());
        Vector128<int> four = Vector128.Min(eight.GetLower(), eight.GetUpper());
        return Math.Min(Math.Min(four[0], four[1]), Math.Min(four[2], four[3]));
    }
}
