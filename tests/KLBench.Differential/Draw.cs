namespace KLBench.Differential;

/// <summary>Turns a seed into a problem of 10⁴ to 10⁷ joint states. Seeds take the families and the agents in turn.</summary>
internal static class Draw
{
    private const double FewestStates = 1e4;
    private const double MostStates = 1e7;

    // States times steps, which keeps the plain version to seconds. The largest instances may pass it.
    private const double MostWork = 8e6;

    public static Definition Problem(int seed)
    {
        var random = new Random(seed);
        int agents = 1 + (seed / 3 % 5);
        while (true)
        {
            // The square leans towards the smaller instances, of which more can be tried.
            double states = FewestStates * Math.Pow(MostStates / FewestStates, Math.Pow(random.NextDouble(), 2));
            int horizon = random.Next(2, 1 + (int)Math.Clamp(MostWork / states / agents, 3, 30));
            Definition? problem = (seed % 3) switch
            {
                0 => DrawHunt(random, agents, states, horizon),
                1 => DrawRing(random, states, horizon),
                _ => DrawChain(random, agents, states, horizon),
            };
            if (problem is not null)
            {
                return problem;
            }
        }
    }

    private static bool IsMiddling(double states) => states is >= FewestStates and <= MostStates;

    private static T Any<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static Hunt? DrawHunt(Random random, int agents, double states, int horizon)
    {
        const int LargestSide = 200;
        int side = (int)Math.Round(Math.Pow(states, 0.5 / agents));
        return side <= LargestSide && IsMiddling(Math.Pow(side, 2 * agents))
            ? new Hunt(random, agents, side, horizon, Any(random, 10, 1, 0.1, 0.01, 0.002))
            : null;
    }

    private static Ring? DrawRing(Random random, double states, int horizon)
    {
        int stacks = Any(random, 3, 4, 5, 6, 7, 8, 9, 12, 16, 28, 40);
        int blocks = Enumerable.Range(1, byte.MaxValue).MinBy(count => Math.Abs(Ring.CountStates(stacks, count) - states));
        double count = Ring.CountStates(stacks, blocks);
        if (!IsMiddling(count) || count * stacks > 6 * MostStates)
        {
            return null;
        }

        int[] drops = [.. Enumerable.Range(0, blocks).Select(_ => random.Next(stacks))];
        int[] Heights() => [.. Enumerable.Range(0, stacks).Select(stack => drops.AsSpan().Count(stack))];
        int[] initial = Heights();

        // The goal is a few moves away, and sometimes too many.
        for (int move = random.Next(2 * horizon); move > 0; move--)
        {
            int block = random.Next(blocks);
            drops[block] = (drops[block] + Any(random, 1, stacks - 1)) % stacks;
        }

        int[] tower = [blocks, .. new int[stacks - 1]];
        int[]? goal = Any(random, null, null, Heights(), Heights(), blocks * stacks <= 4 * horizon ? tower : null);
        return new Ring(initial, goal, horizon, Any(random, 0, 1, 10, 300, 3000));
    }

    private static UserChain? DrawChain(Random random, int agents, double states, int horizon)
    {
        const int MostListedStates = 200_000;
        double typical = Math.Pow(states, 1.0 / agents);
        int[] counts = [.. Enumerable.Range(0, agents).Select(_ => (int)(typical * (0.6 + (0.8 * random.NextDouble()))))];
        return counts.Max() <= MostListedStates && IsMiddling(counts.Aggregate(1.0, (product, count) => product * count))
            ? new UserChain(random, counts, horizon, Any(random, 10, 1, 0.1, 0.01, 0.001))
            : null;
    }
}
