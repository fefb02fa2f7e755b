using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KLBench;

/// <summary>A reusable buffer for the moves from one state of an <see cref="Agent"/>.</summary>
public sealed class MoveList
{
    private (int Action, double Probability)[] moves = [];
    private int[] targets = [];
    private int targetLength;

    /// <summary>The number of moves held.</summary>
    public int Count { get; private set; }

    /// <summary>Replaces the contents with an agent's moves from a state.</summary>
    public void Load(Agent agent, int time, ReadOnlySpan<int> state)
    {
        Count = 0;
        if (state.Length != targetLength)
        {
            targetLength = state.Length;
            targets = new int[moves.Length * targetLength];
        }

        agent.ListMoves(time, state, this);
    }

    /// <summary>Adds a move to the given state. An action appears at most once; several may share a target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int action, double probability, params ReadOnlySpan<int> target)
    {
        int count = Count;
        if (count == moves.Length || target.Length != targetLength || !(probability is > 0 and <= double.MaxValue))
        {
            CheckAndGrow(probability, target);
        }

        Copy(target, targets.AsSpan(count * target.Length, target.Length));
        moves[count] = (action, probability);
        Count = count + 1;
    }

    /// <summary>A move's action.</summary>
    public int Action(int move) => At(move).Action;

    /// <summary>A move's probability under q.</summary>
    public double Probability(int move) => At(move).Probability;

    /// <summary>The agent's coordinates after a move.</summary>
    public ReadOnlySpan<int> Target(int move) => targets.AsSpan(move * targetLength, targetLength);

    /// <summary>Targets are short, so a call would cost more than the copy. The two vectors may overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(ReadOnlySpan<int> target, Span<int> stored)
    {
        const int Lanes = 8;
        if (target.Length is >= Lanes and <= 2 * Lanes)
        {
            Vector256.Create(target).CopyTo(stored);
            Vector256.Create(target[^Lanes..]).CopyTo(stored[^Lanes..]);
            return;
        }

        for (int coordinate = 0; coordinate < stored.Length; coordinate++)
        {
            stored[coordinate] = target[coordinate];
        }
    }

    private ref (int Action, double Probability) At(int move) => ref moves.AsSpan(0, Count).Slice(move, 1)[0];

    private void CheckAndGrow(double probability, ReadOnlySpan<int> target)
    {
        if (!(probability > 0 && double.IsFinite(probability)))
        {
            throw new ArgumentOutOfRangeException(nameof(probability), "A move needs a probability above zero.");
        }

        if (target.Length != targetLength)
        {
            throw new ArgumentException("A move's target needs a value for each of the agent's coordinates.", nameof(target));
        }

        Array.Resize(ref moves, (2 * Count) + 4);
        Array.Resize(ref targets, moves.Length * targetLength);
    }
}
