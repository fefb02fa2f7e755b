using static System.FormattableString;

namespace KLBench.Differential;

/// <summary>A blocks world. Its states are listed in lexical order, and found by bisection.</summary>
internal sealed class Ring : Definition
{
    private readonly int stacks;
    private readonly int blocks;
    private readonly double lambda;
    private readonly int[] initial;
    private readonly int[]? goal;
    private readonly int goalState;
    private readonly List<byte> heights = [];
    private readonly double[] costs;

    // For each state, stack and direction: the state that a block's move leads to, or −1 if the stack is empty.
    private readonly int[] neighbours;

    public Ring(int[] initial, int[]? goal, int horizon, double lambda)
    {
        this.initial = initial;
        this.goal = goal;
        this.lambda = lambda;
        stacks = initial.Length;
        blocks = initial.Sum();
        Horizon = horizon;
        ListStates(new byte[stacks], 0, blocks);
        Counts = [heights.Count / stacks];
        Start = StatesOf(initial);
        goalState = goal is null ? -1 : StatesOf(goal)[0];
        costs = [.. Enumerable.Range(0, Counts[0]).Select(Entropy)];
        neighbours = new int[Counts[0] * 2 * stacks];
        for (int entry = 0; entry < neighbours.Length; entry++)
        {
            neighbours[entry] = Neighbour(entry / (2 * stacks), entry / 2 % stacks, entry % 2 == 0 ? -1 : 1);
        }
    }

    public override int[] Counts { get; }

    public override int[] Start { get; }

    public override int Horizon { get; }

    public override int[] Sizes => [.. Enumerable.Repeat(blocks + 1, stacks)];

    /// <summary>C(m + n − 1, m).</summary>
    public static double CountStates(int stacks, int blocks) =>
        Enumerable.Range(1, blocks).Aggregate(1.0, (count, block) => count * (block + stacks - 1) / block);

    public override string[] Words(string folder) =>
    [
        "blocks-world",
        $"initial={string.Join(',', initial)}",
        $"goal={(goal is null ? "none" : string.Join(',', goal))}",
        Invariant($"T={Horizon}"),
        Invariant($"lambda={lambda}"),
    ];

    public override void AddMoves(int time, int agent, int state, List<(int To, double LogQ)> moves)
    {
        double logQ = -Math.Log(3 * stacks);
        moves.Add((state, -Math.Log(3)));
        foreach (int next in neighbours.AsSpan(state * 2 * stacks, 2 * stacks))
        {
            if (next >= 0)
            {
                moves.Add((next, logQ));
            }
        }
    }

    public override double Cost(int time, int[] states) =>
        time == Horizon && goal is not null && states[0] != goalState ? double.PositiveInfinity : costs[states[0]];

    public override void WriteCoordinates(int[] states, int[] coordinates)
    {
        for (int stack = 0; stack < stacks; stack++)
        {
            coordinates[stack] = HeightsOf(states[0])[stack];
        }
    }

    public override int[] StatesOf(int[] coordinates) => [Find([.. coordinates.Select(height => (byte)height)])];

    private ReadOnlySpan<byte> HeightsOf(int state) =>
        System.Runtime.InteropServices.CollectionsMarshal.AsSpan(heights).Slice(state * stacks, stacks);

    private void ListStates(byte[] state, int stack, int left)
    {
        if (stack == stacks - 1)
        {
            state[stack] = checked((byte)left);
            heights.AddRange(state);
            return;
        }

        for (int height = 0; height <= left; height++)
        {
            state[stack] = (byte)height;
            ListStates(state, stack + 1, left - height);
        }
    }

    private int Find(ReadOnlySpan<byte> wanted)
    {
        (int low, int high) = (0, Counts[0] - 1);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = HeightsOf(middle).SequenceCompareTo(wanted) < 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private int Neighbour(int state, int stack, int direction)
    {
        if (HeightsOf(state)[stack] == 0)
        {
            return -1;
        }

        Span<byte> next = stackalloc byte[stacks];
        HeightsOf(state).CopyTo(next);
        next[stack]--;
        next[(stack + direction + stacks) % stacks]++;
        return Find(next);
    }

    private double Entropy(int state)
    {
        double entropy = 0;
        foreach (byte height in HeightsOf(state))
        {
            double share = (double)height / blocks;
            entropy -= height == 0 ? 0 : share * Math.Log(share);
        }

        return lambda * entropy;
    }
}
