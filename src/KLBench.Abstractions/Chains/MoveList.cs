namespace KLBench;

/// <summary>A reusable buffer for the moves from one state of an <see cref="Agent"/>.</summary>
public sealed class MoveList
{
    private readonly List<(int Action, double Probability)> moves = [];
    private int[] targets = [];
    private int targetLength;

    /// <summary>The number of moves held.</summary>
    public int Count => moves.Count;

    /// <summary>Replaces the contents with an agent's moves from a state.</summary>
    public void Load(Agent agent, int time, ReadOnlySpan<int> state)
    {
        moves.Clear();
        targetLength = state.Length;
        agent.ListMoves(time, state, this);
    }

    /// <summary>Adds a move to the given state. An action appears at most once; several may share a target.</summary>
    public void Add(int action, double probability, params ReadOnlySpan<int> target)
    {
        if (!(probability > 0 && double.IsFinite(probability)))
        {
            throw new ArgumentOutOfRangeException(nameof(probability), "A move needs a probability above zero.");
        }

        if (target.Length != targetLength)
        {
            throw new ArgumentException("A move's target needs a value for each of the agent's coordinates.", nameof(target));
        }

        int start = moves.Count * targetLength;
        if (start + targetLength > targets.Length)
        {
            Array.Resize(ref targets, 2 * (start + targetLength));
        }

        target.CopyTo(targets.AsSpan(start));
        moves.Add((action, probability));
    }

    /// <summary>A move's action.</summary>
    public int Action(int move) => moves[move].Action;

    /// <summary>A move's probability under q.</summary>
    public double Probability(int move) => moves[move].Probability;

    /// <summary>The agent's coordinates after a move.</summary>
    public ReadOnlySpan<int> Target(int move) => targets.AsSpan(move * targetLength, targetLength);
}
