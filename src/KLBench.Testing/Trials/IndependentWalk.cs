using KLBench.Numerics;

namespace KLBench.Testing;

/// <summary>Walkers who never interact, each on a ring of its own with its own costs.</summary>
/// <param name="cells">The length of each ring.</param>
/// <param name="horizon">The number of moves.</param>
/// <param name="spread">The largest cost of a cell, of either sign.</param>
/// <param name="isStationary">Whether moves and costs are the same at every time before the end.</param>
internal sealed class IndependentWalk(int[] cells, int horizon, double spread, bool isStationary) : Chain
{
    public override int Horizon => horizon;

    public override IReadOnlyList<int> Start { get; } = [.. cells.Select(count => count / 2)];

    public override IReadOnlyList<Agent> Agents { get; } = [.. cells.Select(count => new Jumper(count, isStationary))];

    public override bool IsStationary => isStationary;

    public override double Cost(int time, ReadOnlySpan<int> state)
    {
        double cost = 0;
        for (int agent = 0; agent < state.Length; agent++)
        {
            cost += OwnCost(time, agent, state[agent]);
        }

        return cost;
    }

    /// <summary>One walker's part of the cost. It may not end in cell 1.</summary>
    public double OwnCost(int time, int agent, int cell)
    {
        if (time == horizon && cell == 1)
        {
            return double.PositiveInfinity;
        }

        int period = isStationary && time < horizon ? 0 : time;
        ulong bits = SeededRandom.Mix(((ulong)period << 40) + ((ulong)agent << 32) + (ulong)cell + 1);
        return spread * ((bits % 2001) - 1000.0) / 1000;
    }

    /// <summary>Steps either way or jumps far, so that a few moves reach most cells.</summary>
    private sealed class Jumper(int cells, bool isStationary) : Agent
    {
        public override IReadOnlyList<int> Sizes { get; } = [cells];

        public override int ActionCount => 4;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            int cell = state[0];
            double forwards = isStationary || time % 2 == 0 ? 0.3 : 0.1;
            moves.Add(0, forwards, (cell + 1) % cells);
            moves.Add(1, 0.5 - forwards, (cell + cells - 1) % cells);
            moves.Add(2, 0.35, ((19 * cell) + 3) % cells);
            moves.Add(3, 0.15, ((23 * cell) + 7) % cells);
        }
    }
}
