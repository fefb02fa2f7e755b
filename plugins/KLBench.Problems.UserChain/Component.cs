namespace KLBench.Problems.UserChain;

/// <summary>One independently moving part. Its action is the state that it moves to.</summary>
internal sealed class Component(string title, StateNames names, Transitions transitions, int start, HashSet<int>? goal) : Agent
{
    public string Title => title;

    public StateNames Names => names;

    public Transitions Transitions => transitions;

    public int Start => start;

    public override IReadOnlyList<int> Sizes { get; } = [names.Count];

    public override int ActionCount => names.Count;

    public override double MoveCount => transitions.Count;

    public bool MayEndIn(int state) => goal?.Contains(state) ?? true;

    public override string NameOf(ReadOnlySpan<int> state) => names[state[0]];

    public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
    {
        foreach (Transitions.Move move in transitions.From(state[0], time))
        {
            if (move.Probability > 0)
            {
                moves.Add(move.To, move.Probability, move.To);
            }
        }
    }
}
