namespace KLBench.Problems.BlocksWorld;

/// <summary>The moves of the blocks world. Its states are the ways to share m blocks over n stacks, in lexical order.</summary>
internal sealed class Stacker(int stacks, int blocks) : Agent
{
    // ways[s][b] = C(b + s − 1, s − 1): the ways to share b blocks over s stacks. The integers are right if ranks fit.
    private readonly double[][] ways = CountWays(stacks, blocks);
    private readonly int[][] rankWays = [.. CountWays(stacks, blocks).Select(row => Array.ConvertAll(row, count => (int)count))];
    private readonly double probability = 1.0 / (Ring.Directions * stacks);

    public override IReadOnlyList<int> Sizes { get; } = [.. Enumerable.Repeat(blocks + 1, stacks)];

    public override int ActionCount => Ring.Directions * stacks;

    public override double StateCount => ways[stacks][blocks];

    /// <summary>Each stack can always stay, and has two more moves in the states where it is not empty.</summary>
    public override double MoveCount => stacks * (ways[stacks][blocks] + (2 * ways[stacks][blocks - 1]));

    public override IReadOnlyList<(int[] Change, double Probability)> Displacements =>
        [.. Enumerable.Range(0, ActionCount).Select(action => (ChangeOf(action), probability))];

    /// <summary>Taking from an empty stack is left out, and q is not renormalised.</summary>
    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        for (int stack = 0; stack < stacks; stack++)
        {
            moves.Add((Ring.Directions * stack) + 1, probability, state);
        }

        Span<int> next = stackalloc int[stacks];
        state.CopyTo(next);
        for (int source = 0; source < stacks; source++)
        {
            if (state[source] > 0)
            {
                Shift(next, source, source == 0 ? stacks - 1 : source - 1, Ring.Directions * source, moves);
                Shift(next, source, source == stacks - 1 ? 0 : source + 1, (Ring.Directions * source) + 2, moves);
            }
        }
    }

    public override int Rank(ReadOnlySpan<int> state)
    {
        int rank = 0;
        int left = blocks;
        for (int stack = 0; stack < stacks - 1; stack++)
        {
            // Before it come the states that agree so far and have this stack lower.
            int[] counts = rankWays[stacks - stack];
            rank += counts[left] - counts[left - state[stack]];
            left -= state[stack];
        }

        return rank;
    }

    public override void Unrank(int rank, Span<int> state)
    {
        int left = blocks;
        for (int stack = 0; stack < stacks - 1; stack++)
        {
            int[] counts = rankWays[stacks - stack - 1];
            int before = left;
            while (rank >= counts[left])
            {
                rank -= counts[left--];
            }

            state[stack] = before - left;
        }

        state[stacks - 1] = left;
    }

    private static double[][] CountWays(int stacks, int blocks)
    {
        double[][] ways = [.. Enumerable.Range(0, stacks + 1).Select(_ => new double[blocks + 1])];
        for (int count = 1; count <= stacks; count++)
        {
            ways[count][0] = 1;
            for (int held = 1; held <= blocks; held++)
            {
                ways[count][held] = ways[count - 1][held] + ways[count][held - 1];
            }
        }

        return ways;
    }

    private int[] ChangeOf(int action) => [.. Enumerable.Range(0, stacks).Select(stack => Ring.Change(action, stack, stacks))];

    /// <summary>Adds the move of one block, and puts the block back.</summary>
    private void Shift(Span<int> state, int source, int destination, int action, MoveList moves)
    {
        state[source]--;
        state[destination]++;
        moves.Add(action, probability, state);
        state[source]++;
        state[destination]--;
    }
}
