namespace KLBench.Problems.BlocksWorld;

/// <summary>The moves of the blocks world. Its states are the ways to share m blocks over n stacks, in lexical order.</summary>
internal sealed class Stacker(int stacks, int blocks) : Agent
{
    // ways[s, b] = C(b + s − 1, s − 1): the ways to share b blocks over s stacks.
    private readonly double[,] ways = CountWays(stacks, blocks);

    public override IReadOnlyList<int> Sizes { get; } = [.. Enumerable.Repeat(blocks + 1, stacks)];

    public override int ActionCount => Ring.Directions * stacks;

    public override double StateCount => ways[stacks, blocks];

    /// <summary>Each stack can always stay, and has two more moves in the states where it is not empty.</summary>
    public override double MoveCount => stacks * (ways[stacks, blocks] + (2 * ways[stacks, blocks - 1]));

    /// <summary>Taking from an empty stack is left out, and q is not renormalised.</summary>
    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        double probability = 1.0 / ActionCount;
        for (int stack = 0; stack < stacks; stack++)
        {
            moves.Add((Ring.Directions * stack) + 1, probability, state);
        }

        Span<int> next = stackalloc int[stacks];
        for (int action = 0; action < ActionCount; action++)
        {
            int source = Ring.Source(action);
            int destination = Ring.Destination(action, stacks);
            if (source != destination && state[source] > 0)
            {
                state.CopyTo(next);
                next[source]--;
                next[destination]++;
                moves.Add(action, probability, next);
            }
        }
    }

    public override int Rank(ReadOnlySpan<int> state)
    {
        double rank = 0;
        int left = blocks;
        for (int stack = 0; stack < stacks - 1; stack++)
        {
            // Before it come the states that agree so far and have this stack lower.
            rank += ways[stacks - stack, left] - ways[stacks - stack, left - state[stack]];
            left -= state[stack];
        }

        return (int)rank;
    }

    public override void Unrank(int rank, Span<int> state)
    {
        double rest = rank;
        int left = blocks;
        for (int stack = 0; stack < stacks - 1; stack++)
        {
            state[stack] = 0;
            while (rest >= ways[stacks - stack - 1, left])
            {
                rest -= ways[stacks - stack - 1, left];
                state[stack]++;
                left--;
            }
        }

        state[stacks - 1] = left;
    }

    private static double[,] CountWays(int stacks, int blocks)
    {
        var ways = new double[stacks + 1, blocks + 1];
        for (int count = 1; count <= stacks; count++)
        {
            ways[count, 0] = 1;
            for (int held = 1; held <= blocks; held++)
            {
                ways[count, held] = ways[count - 1, held] + ways[count, held - 1];
            }
        }

        return ways;
    }
}
