using KLBench.Differential;

namespace KLBench.Tests;

/// <summary>A problem given by two functions, as a definition for the plain version and as a chain for a solver.</summary>
internal sealed class ListedChain(
    int[] counts, int horizon, Func<int, IEnumerable<(int To, double Q)>> movesFrom, Func<int, int[], double> cost) : Definition
{
    public override int[] Counts => counts;

    public override int[] Start => new int[counts.Length];

    public override int Horizon => horizon;

    public Chain Chain => new View(this);

    public override string[] Words(string folder) => throw new NotSupportedException();

    public override void AddMoves(int time, int agent, int state, List<(int To, double LogQ)> moves) =>
        moves.AddRange(Moves(state, counts[agent]).Select(move => (move.To, Math.Log(move.Q))));

    public override double Cost(int time, int[] states) => cost(time, states);

    private IEnumerable<(int To, double Q)> Moves(int state, int count) =>
        movesFrom(state).Select(move => (move.To % count, move.Q));

    private sealed class View(ListedChain listed) : Chain
    {
        public override int Horizon => listed.Horizon;

        public override IReadOnlyList<int> Start => listed.Start;

        public override IReadOnlyList<Agent> Agents { get; } = [.. listed.Counts.Select(count => new Mover(listed, count))];

        public override bool IsStationary => true;

        public override double Cost(int time, ReadOnlySpan<int> state) => listed.Cost(time, state.ToArray());
    }

    private sealed class Mover(ListedChain listed, int count) : Agent
    {
        public override IReadOnlyList<int> Sizes { get; } = [count];

        public override int ActionCount { get; } = Enumerable.Range(0, count).Max(state => listed.Moves(state, count).Count());

        public override double MoveCount { get; } = Enumerable.Range(0, count).Sum(state => listed.Moves(state, count).Count());

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            foreach (var (action, move) in listed.Moves(state[0], count).Index())
            {
                moves.Add(action, move.Q, move.To);
            }
        }
    }
}
