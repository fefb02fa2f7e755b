using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The states of a stationary chain of one agent that lie on the way from its start to an end, one for each set that its
/// symmetries exchange. They are numbered by their distance from the start, so the message at time t is a prefix.
/// </summary>
internal sealed class ReachedSpace(Chain chain, StateCode code, Thresholds thresholds, SolverContext context) : Space(chain)
{
    private readonly Search search = new(chain, code, thresholds, context);

    public override int[] AgentCounts => [search.Codes.Length];

    public override int[] Strides => [1];

    public int SymmetryCount => code.SymmetryCount;

    public double Bytes => search.Bytes;

    /// <summary>Searches outwards from the start. Returns false as soon as what it has found is too much.</summary>
    public bool Explore(Func<bool> isTooMuch)
    {
        while (!search.IsDone)
        {
            context.Progress("finding the states", (double)search.BlocksWithin.Count / Chain.Horizon);
            search.Expand();
            if (isTooMuch())
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The entries of q that one backward pass visits.</summary>
    public double Work() => Enumerable.Range(0, Chain.Horizon)
        .Sum(time => search.MovesWithin[Math.Min(time, search.MovesWithin.Count - 1)] + Count(time));

    /// <summary>The state halfway through those whose rows were read.</summary>
    public int Typical() => search.Blocks[search.Blocks.Count / 2].First;

    /// <summary>Adds a state's entries of q to a list. One that is first reached at T has none.</summary>
    public void ListRow(int index, List<(int Target, double Probability)> entries)
    {
        (int low, int high) = (0, search.Blocks.Count - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = search.Blocks[middle].First <= index ? (middle, high) : (low, middle - 1);
        }

        if (index < search.Blocks[low].Rows.End.Value)
        {
            search.Blocks[low].ListRow(index, entries);
        }
    }

    public override int Count(int time) => search.CountWithin[Math.Min(time, search.CountWithin.Count - 1)];

    public override int IndexOf(int time, ReadOnlySpan<int> state)
    {
        if (Chain.FewestMovesToEnd(state) > Chain.Horizon - time)
        {
            return 0;
        }

        int index = search.IndexOf(state);
        return index > 0 && index < Count(time) ? index : throw new ArgumentException(FormattableString.Invariant(
            $"The start cannot lead to ({string.Join(',', state.ToArray())}) by time {time}. Ask for Answers.FullPolicy."));
    }

    public override void WriteState(int agent, int index, Span<int> state) => code.Decode(search.Codes[index], state);

    public override void WriteLogWeights(int time, Message result) => Threads.ForRanges(context, result.Count, (start, end) =>
    {
        int length = Chain.Start.Count;
        var states = new int[StateCode.DecodedAtOnce * length];
        Span<double> logs = result.Values;
        for (int index = start; index < end; index++)
        {
            int place = (index - start) % StateCode.DecodedAtOnce;
            if (place == 0)
            {
                code.DecodeSome(search.Codes[index..end], states);
            }

            ReadOnlySpan<int> state = states.AsSpan(place * length, length);
            logs[index] = index == 0 ? double.NegativeInfinity : -Chain.Cost(time, state);
        }
    });

    public override double SmallestMove(int time) => search.SmallestMove;

    public override void PullBack<T>(int time, T[] source, T[] first, T[] second, Action<T[], Range> finish)
    {
        const int Together = 8;
        first[0] = default;
        finish(first, 0..1);
        Threads.ForRanges(context, BlocksAt(time), length: Together, work: (start, end) =>
        {
            for (int block = start; block < end; block++)
            {
                RowBlock rows = search.Blocks[block];
                if (rows.MovesToEnd > Chain.Horizon - time)
                {
                    first.AsSpan(rows.Rows).Clear();
                }
                else
                {
                    rows.PullBack<T>(source, first);
                }

                finish(first, rows.Rows);
            }
        });
    }

    public override (T[] Result, T[] Spare) PushForward<T>(int time, T[] source, T[] spare)
    {
        Array.Clear(spare, 0, Count(time + 1));
        for (int block = 0; block < BlocksAt(time); block++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            search.Blocks[block].PushForward<T>(source, spare);
        }

        return (spare, source);
    }

    private int BlocksAt(int time) => search.BlocksWithin[Math.Min(time, search.BlocksWithin.Count - 1)];
}
