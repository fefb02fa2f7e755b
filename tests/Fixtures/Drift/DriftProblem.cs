namespace KLBench.Fixtures;

/// <summary>Offers only a chain: walkers on a line, which pay for their distance from a point that moves.</summary>
public sealed class DriftProblem : IProblem
{
    private const int Cells = 7;

    private static readonly IntegerParameter Walkers = new("walkers", "The number of walkers") { Default = 1, Minimum = 1 };

    public string Name => "drift";

    public string Summary => "Follow a point along a line";

    public IReadOnlyList<Parameter> Parameters => [Walkers];

    public Views Views => Views.Chain;

    public Instance Create(Arguments arguments, int seed) => new Line(arguments.Get(Walkers));

    private sealed class Line(int walkers) : Instance
    {
        public override Chain CreateChain() => new Pursuit(walkers);
    }

    private sealed class Pursuit(int walkers) : Chain
    {
        public override int Horizon => 5;

        public override IReadOnlyList<int> Start { get; } = new int[walkers];

        public override IReadOnlyList<Agent> Agents { get; } = [.. Enumerable.Repeat(new Walker(), walkers)];

        public override double Cost(int time, ReadOnlySpan<int> state) =>
            state.ToArray().Sum(cell => Math.Abs(cell - time) / 2.0);
    }

    private sealed class Walker : Agent
    {
        public override IReadOnlyList<int> Sizes { get; } = [Cells];

        public override int ActionCount => 2;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            moves.Add(0, 0.7, state[0]);
            moves.Add(1, 0.3, Math.Min(Cells - 1, state[0] + 1));
        }
    }
}
