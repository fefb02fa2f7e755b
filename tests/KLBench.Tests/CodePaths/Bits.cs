namespace KLBench.Tests;

/// <summary>Flips one bit in each step. Any two may be exchanged.</summary>
internal sealed class Bits(int count) : Chain
{
    public override int Horizon => 9;

    public override IReadOnlyList<int> Start => new int[count];

    public override IReadOnlyList<Agent> Agents { get; } = [new Flipper(count)];

    public override bool IsStationary => true;

    public override IReadOnlyList<int[]> Symmetries => [.. Enumerable.Range(1, count - 1)
        .Select(bit => Enumerable.Range(0, count).Select(other => other == bit ? 0 : other == 0 ? bit : other).ToArray())];

    public override double Cost(int time, ReadOnlySpan<int> state) => Math.Sin(state.Count(1));
}

internal sealed class Flipper(int count) : Agent
{
    public override IReadOnlyList<int> Sizes { get; } = [.. Enumerable.Repeat(2, count)];

    public override int ActionCount => count;

    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        for (var bit = 0; bit < count; bit++)
        {
            moves.Add(bit, 1.0 / count, [.. state[..bit], 1 - state[bit], .. state[(bit + 1)..]]);
        }
    }
}
