using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KLBench.Solvers.Exact;

/// <summary>Reads the moves of a run of states into a <see cref="RowBlock"/>, and notes the states that are met first.</summary>
internal sealed class RowReader(Chain chain, StateCode code, CodeTable table)
{
    private readonly Agent agent = chain.Agents[0];
    private readonly MoveList moves = new();
    private readonly int[] state = new int[chain.Start.Count];
    private readonly List<long> targets = [];
    private readonly List<double> probabilities = [];
    private readonly List<int> tickets = [];
    private readonly Arena<int> integers = new();
    private readonly Arena<double> reals = new();

    /// <summary>The codes met first here, without those from which no end is within reach.</summary>
    public List<long> FoundCodes { get; } = [];

    public List<int> FoundTickets { get; } = [];

    /// <summary>The smallest probability of any move so far.</summary>
    public double Smallest { get; private set; } = 1;

    /// <param name="first">The first state's index.</param>
    /// <param name="codes">The states.</param>
    /// <param name="movesLeft">The moves that remain after the next one.</param>
    public RowBlock Read(int first, ReadOnlySpan<long> codes, int movesLeft)
    {
        targets.Clear();
        probabilities.Clear();
        ArraySegment<double> stays = reals.Take(codes.Length);
        var starts = new int[codes.Length + 1];
        for (int row = 0; row < codes.Length; row++)
        {
            stays[row] = ReadRow(codes[row]);
            starts[row + 1] = targets.Count;
        }

        EnterTargets(movesLeft);
        return Interleave(first, stays, starts);
    }

    /// <summary>Adds a state's moves, and returns its probability of staying.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ReadRow(long own)
    {
        code.Decode(own, state);
        moves.Load(agent, 0, state);
        double stay = 0;
        double smallest = Smallest;
        for (int move = 0; move < moves.Count; move++)
        {
            ReadOnlySpan<int> target = moves.Target(move);
            double probability = moves.Probability(move);
            smallest = double.MinNative(smallest, probability);
            if (target.SequenceEqual(state))
            {
                stay += probability;
                continue;
            }

            targets.Add(code.Encode(target));
            probabilities.Add(probability);
        }

        Smallest = smallest;
        return stay;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EnterTargets(int movesLeft)
    {
        const int TouchedAtOnce = 256;
        CollectionsMarshal.SetCount(tickets, targets.Count);
        Span<int> entered = CollectionsMarshal.AsSpan(tickets);
        ReadOnlySpan<long> codes = CollectionsMarshal.AsSpan(targets);
        for (int entry = 0; entry < codes.Length; entry++)
        {
            if (entry % TouchedAtOnce == 0)
            {
                table.Touch(codes.Slice(entry, Math.Min(TouchedAtOnce, codes.Length - entry)));
            }

            entered[entry] = table.Enter(codes[entry], out bool isNew);
            if (isNew && CanEnd(codes[entry], movesLeft))
            {
                FoundCodes.Add(codes[entry]);
                FoundTickets.Add(entered[entry]);
            }
        }
    }

    private bool CanEnd(long target, int movesLeft)
    {
        code.Decode(target, state);
        return chain.FewestMovesToEnd(state) <= movesLeft;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RowBlock Interleave(int first, ArraySegment<double> stays, int[] starts)
    {
        const int Lanes = RowBlock.Lanes;
        var ends = new int[(stays.Count + Lanes - 1) / Lanes];
        for (int row = 0; row < stays.Count; row++)
        {
            int begin = row < Lanes ? 0 : ends[(row / Lanes) - 1];
            ends[row / Lanes] = Math.Max(ends[row / Lanes], begin + (Lanes * (starts[row + 1] - starts[row])));
        }

        double common = probabilities.FirstOrDefault();
        bool isEven = !CollectionsMarshal.AsSpan(probabilities).ContainsAnyExcept(common);
        ArraySegment<int> columns = integers.Take(ends[^1]);
        Spread<int>(CollectionsMarshal.AsSpan(tickets), starts, ends, columns);
        ArraySegment<double> values = isEven ? new[] { common } : reals.Take(columns.Count);
        if (!isEven)
        {
            Spread<double>(CollectionsMarshal.AsSpan(probabilities), starts, ends, values);
        }

        return new RowBlock(first, stays, ends, columns, values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread<T>(ReadOnlySpan<T> rows, int[] starts, int[] ends, Span<T> cells)
    {
        for (int row = 0; row < starts.Length - 1; row++)
        {
            (int group, int cell) = Math.DivRem(row, RowBlock.Lanes);
            cell += group == 0 ? 0 : ends[group - 1];
            foreach (T entry in rows[starts[row]..starts[row + 1]])
            {
                cells[cell] = entry;
                cell += RowBlock.Lanes;
            }
        }
    }
}
