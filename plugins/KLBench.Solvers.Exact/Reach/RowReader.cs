using System.Runtime.CompilerServices;

namespace KLBench.Solvers.Exact;

/// <summary>Reads the moves of a run of states, and enters the states that are met first. One thread uses it at a time.</summary>
internal sealed class RowReader(Chain chain, StateCode code, DisplacedCodes? displaced, CodeTable table)
{
    private readonly Agent agent = chain.Agents[0];
    private readonly MoveList moves = new();
    private readonly int length = chain.Start.Count;
    private readonly int[] states = new int[StateCode.DecodedAtOnce * chain.Start.Count];

    // The targets' codes and the probabilities of the rows in hand, without the moves that stay.
    private long[] targets = [];
    private double[] probabilities = [];
    private int count;

    /// <summary>The smallest probability of any move so far.</summary>
    public double Smallest { get; private set; } = displaced?.Smallest ?? 1;

    /// <param name="rows">Says which states to read, and takes their rows.</param>
    /// <param name="movesLeft">The moves that remain after the next one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(RowList rows, int movesLeft)
    {
        count = 0;
        ReadOnlySpan<long> own = table.Codes.Slice(rows.First, rows.Count);
        for (int row = 0; row < own.Length; row++)
        {
            if (row % StateCode.DecodedAtOnce == 0)
            {
                code.DecodeSome(own[row..], states);
            }

            ReadOnlySpan<int> state = StateAt(row % StateCode.DecodedAtOnce);
            rows.Stays[row] = displaced is null ? AddListedMoves(state) : AddDisplacements(own[row], state, displaced);
            rows.Starts[row + 1] = count;
            if (rows.MovesToEnd > 0)
            {
                rows.MovesToEnd = Math.Min(rows.MovesToEnd, chain.FewestMovesToEnd(state));
            }
        }

        rows.Keep(probabilities.AsSpan(0, count));
        EnterTargets(rows.Targets, movesLeft);
    }

    private ReadOnlySpan<int> StateAt(int place) => states.AsSpan(place * length, length);

    private void MakeRoom(int more)
    {
        if (count + more > targets.Length)
        {
            Array.Resize(ref targets, 2 * (count + more));
            Array.Resize(ref probabilities, targets.Length);
        }
    }

    /// <summary>Returns the probability of staying.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double AddDisplacements(long own, ReadOnlySpan<int> state, DisplacedCodes displacements)
    {
        MakeRoom(displacements.Room);
        count += displacements.Write(own, state, targets.AsSpan(count), probabilities.AsSpan(count));
        return displacements.Stay;
    }

    /// <summary>Returns the probability of staying.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddListedMoves(ReadOnlySpan<int> state)
    {
        moves.Load(agent, 0, state);
        MakeRoom(moves.Count);
        Span<long> codes = targets.AsSpan(count, moves.Count);
        Span<double> values = probabilities.AsSpan(count, moves.Count);
        code.EncodeTargets(state, moves, codes);
        double stay = 0;
        double smallest = Smallest;
        int kept = 0;
        for (int move = 0; move < codes.Length; move++)
        {
            double probability = moves.Probability(move);
            smallest = double.MinNative(smallest, probability);
            if (codes[move] == StateCode.Unmoved)
            {
                stay += probability;
                continue;
            }

            codes[kept] = codes[move];
            values[kept] = probability;
            kept++;
        }

        count += kept;
        Smallest = smallest;
        return stay;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EnterTargets(Span<int> indices, int movesLeft)
    {
        ReadOnlySpan<long> codes = targets.AsSpan(0, count);
        Span<int> missed = stackalloc int[StateCode.DecodedAtOnce];
        Span<long> unknown = stackalloc long[StateCode.DecodedAtOnce];
        (int, int) tickets = default;
        for (int first = 0; first < codes.Length; first += missed.Length)
        {
            Span<int> own = indices[first..Math.Min(codes.Length, first + missed.Length)];
            int missCount = table.Guess(codes[first..], own, missed);
            for (int miss = 0; miss < missCount; miss++)
            {
                unknown[miss] = codes[first + missed[miss]];
            }

            code.DecodeSome(unknown[..missCount], states);
            for (int miss = 0; miss < missCount; miss++)
            {
                int index = table.Find(unknown[miss]);
                bool isNew = index == 0 && chain.FewestMovesToEnd(StateAt(miss)) <= movesLeft;
                own[missed[miss]] = isNew ? table.Enter(unknown[miss], ref tickets) : index;
            }
        }
    }
}
