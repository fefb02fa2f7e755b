using System.Runtime.CompilerServices;

namespace KLBench.Solvers.Exact;

/// <summary>Reads the moves of a run of states, and enters the states that are met first. One thread uses it at a time.</summary>
internal sealed class RowReader(Chain chain, StateCode code, DisplacedCodes? displaced, CodeTable table)
{
    private readonly Agent agent = chain.Agents[0];
    private readonly MoveList moves = new();
    private readonly int[] state = new int[chain.Start.Count];

    // The targets' codes and the probabilities of the rows in hand, without the moves that stay.
    private long[] targets = [];
    private double[] probabilities = [];
    private int count;

    /// <summary>The smallest probability of any move so far.</summary>
    public double Smallest { get; private set; } = displaced?.Smallest ?? 1;

    /// <param name="rows">Says which states to read, and takes their rows.</param>
    /// <param name="movesLeft">The moves that remain after the next one.</param>
    public void Read(RowList rows, int movesLeft)
    {
        count = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            long own = table.Codes[rows.First + row];
            code.Decode(own, state);
            rows.Stays[row] = displaced is null ? AddListedMoves() : AddDisplacements(own, displaced);
            rows.Starts[row + 1] = count;
        }

        rows.Keep(probabilities.AsSpan(0, count));
        EnterTargets(rows.Targets, movesLeft);
    }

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
    private double AddDisplacements(long own, DisplacedCodes displacements)
    {
        MakeRoom(displacements.Count);
        count += displacements.Write(own, state, targets.AsSpan(count), probabilities.AsSpan(count));
        return displacements.Stay;
    }

    /// <summary>Returns the probability of staying.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddListedMoves()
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
        const int GuessedAtOnce = 64;
        ReadOnlySpan<long> codes = targets.AsSpan(0, count);
        (int, int) tickets = default;
        for (int entry = 0; entry < codes.Length; entry++)
        {
            if (entry % GuessedAtOnce == 0)
            {
                table.Guess(codes[entry..], indices.Slice(entry, Math.Min(GuessedAtOnce, codes.Length - entry)));
            }

            if (table.Holds(indices[entry], codes[entry]))
            {
                continue;
            }

            int index = table.Find(codes[entry]);
            indices[entry] = index == 0 && CanEnd(codes[entry], movesLeft) ? table.Enter(codes[entry], ref tickets) : index;
        }
    }

    private bool CanEnd(long target, int movesLeft)
    {
        code.Decode(target, state);
        return chain.FewestMovesToEnd(state) <= movesLeft;
    }
}
