namespace KLBench.Tests;

/// <summary>A chain whose agent keeps its displacements to itself.</summary>
internal sealed class WithoutDisplacements(Chain chain) : Chain
{
    public override int Horizon => chain.Horizon;

    public override IReadOnlyList<int> Start => chain.Start;

    public override IReadOnlyList<Agent> Agents { get; } = [new Lister(chain.Agents[0])];

    public override bool IsStationary => true;

    public override IReadOnlyList<int[]> Symmetries => chain.Symmetries;

    public override double Cost(int time, ReadOnlySpan<int> state) => chain.Cost(time, state);

    public override int FewestMovesToEnd(ReadOnlySpan<int> state) => chain.FewestMovesToEnd(state);

    private sealed class Lister(Agent agent) : Agent
    {
        public override IReadOnlyList<int> Sizes => agent.Sizes;

        public override int ActionCount => agent.ActionCount;

        public override double StateCount => agent.StateCount;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves) => agent.ListMoves(time, state, moves);
    }
}

/// <summary>A point in a box, with moves that it may state falsely.</summary>
internal sealed class Drifting(int[] sizes, (int[], double)[] moves, (int[], double)[] stated = null) : Chain
{
    public override int Horizon => 9;

    public override IReadOnlyList<int> Start => [1, 2];

    public override IReadOnlyList<Agent> Agents { get; } = [new Point(sizes, moves, stated ?? moves)];

    public override bool IsStationary => true;

    public override double Cost(int time, ReadOnlySpan<int> state) => Math.Sin(state[0] + (3 * state[1]));

    private sealed class Point(int[] sizes, (int[] Change, double Probability)[] all, (int[], double)[] stated) : Agent
    {
        public override IReadOnlyList<int> Sizes => sizes;

        public override int ActionCount => all.Length;

        public override IReadOnlyList<(int[] Change, double Probability)> Displacements => stated;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            foreach (var (action, (change, probability)) in all.Index())
            {
                var (x, y) = (state[0] + change[0], state[1] + change[1]);
                if (x >= 0 && x < sizes[0] && y >= 0 && y < sizes[1])
                {
                    moves.Add(action, probability, x, y);
                }
            }
        }
    }
}
