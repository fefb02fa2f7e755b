namespace KLBench;

/// <summary>
/// One independently moving part of a <see cref="Chain"/>: its states, their ranks, and its free dynamics.
/// Every combination of coordinates is a state, unless the three ranking members are overridden.
/// </summary>
public abstract class Agent
{
    /// <summary>The number of values of each coordinate.</summary>
    public abstract IReadOnlyList<int> Sizes { get; }

    /// <summary>Actions are numbered from 0 up to this.</summary>
    public abstract int ActionCount { get; }

    /// <summary>A bound on the number of moves summed over all states, from which solvers estimate their memory.</summary>
    public virtual double MoveCount => StateCount * ActionCount;

    /// <summary>The number of states. Ranks are only asked for when it fits in an <see cref="int"/>.</summary>
    public virtual double StateCount => Sizes.Aggregate(1.0, (count, size) => count * size);

    /// <summary>
    /// Optional: the moves, if each adds the same to the coordinates at every time and in every state, wherever they then stay
    /// within their sizes. They must be just those of <see cref="ListMoves"/>.
    /// </summary>
    public virtual IReadOnlyList<(int[] Change, double Probability)>? Displacements => null;

    /// <summary>Adds the moves that q_t allows from a state. Their probabilities may sum to less than 1.</summary>
    public abstract void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves);

    /// <summary>A state's name in a table of the policy.</summary>
    public virtual string NameOf(ReadOnlySpan<int> state) => string.Join(',', state.ToArray());

    /// <summary>A state's place among all states, from 0.</summary>
    public virtual int Rank(ReadOnlySpan<int> state)
    {
        int rank = 0;
        for (int coordinate = 0; coordinate < state.Length; coordinate++)
        {
            rank = (rank * Sizes[coordinate]) + state[coordinate];
        }

        return rank;
    }

    /// <summary>Writes the state that has a rank.</summary>
    public virtual void Unrank(int rank, Span<int> state)
    {
        for (int coordinate = state.Length - 1; coordinate >= 0; coordinate--)
        {
            (rank, state[coordinate]) = Math.DivRem(rank, Sizes[coordinate]);
        }
    }
}
