using KLBench;

namespace Plugins;

internal sealed class QueueChain(int capacity, int start, int horizon, double jobCost) : Chain
{
    public override int Horizon => horizon;

    public override IReadOnlyList<int> Start => [start];

    public override IReadOnlyList<Agent> Agents { get; } = [new QueueAgent(capacity)];

    public override double Cost(int time, ReadOnlySpan<int> state) => jobCost * state[0];
}

internal sealed class QueueAgent(int capacity) : Agent
{
    public override IReadOnlyList<int> Sizes { get; } = [capacity + 1];

    public override int ActionCount => capacity + 1;

    public override double MoveCount => 2.0 * (capacity + 1);

    /// <summary>The two lengths that can follow, each with probability 1/2.</summary>
    public static int[] NextLengths(int length, int capacity) => [Math.Max(length - 1, 0), Math.Min(length + 1, capacity)];

    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        foreach (int next in NextLengths(state[0], capacity))
        {
            moves.Add(action: next, probability: 0.5, next);
        }
    }
}
