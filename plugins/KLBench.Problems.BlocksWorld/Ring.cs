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
}
