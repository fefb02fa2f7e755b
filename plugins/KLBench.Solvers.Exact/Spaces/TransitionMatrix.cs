using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// One agent's q as sparse rows over its ranks. It acts along that agent's axis of a joint vector, which costs
/// states × moves where the joint q would cost states × moves^agents.
/// </summary>
internal sealed class TransitionMatrix(Agent agent, int stride, int jointCount, SolverContext context)
{
    public const int BytesPerMove = sizeof(int) + sizeof(double);

    // The longest run of a joint vector that is summed at once, so that it stays in the cache.
    private const int RunLength = 2048;

    private readonly int[] rowStarts = new int[(int)agent.StateCount + 1];
    private readonly List<int> targets = new((int)agent.MoveCount);
    private readonly List<double> probabilities = new((int)agent.MoveCount);

    /// <summary>A lower bound on the entries, which is at most 1.</summary>
    public double Smallest { get; private set; }

    private int RowCount => rowStarts.Length - 1;

    public void Load(int time)
    {
        targets.Clear();
        probabilities.Clear();
        Smallest = 1;
        var moves = new MoveList();
        var state = new int[agent.Sizes.Count];
        for (int row = 0; row < RowCount; row++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            agent.Unrank(row, state);
            moves.Load(agent, time, state);
            for (int move = 0; move < moves.Count; move++)
            {
                int target = agent.Rank(moves.Target(move));
                Smallest = Math.Min(Smallest, moves.Probability(move));

                // Actions that change nothing often come in a run, and one entry does for them all.
                if (targets.Count > rowStarts[row] && targets[^1] == target)
                {
                    probabilities[^1] += moves.Probability(move);
                    continue;
                }

                targets.Add(target);
                probabilities.Add(moves.Probability(move));
            }

            rowStarts[row + 1] = targets.Count;
        }
    }

    /// <summary>result(…, x, …) = Σ_{x'} q(x'|x) source(…, x', …).</summary>
    public void PullBack<T>(T[] source, T[] result, Action<T[], Range>? finish)
        where T : struct, IWeight<T> => Threads.ForRanges(context, jointCount, (start, end) =>
    {
        if (stride == 1)
        {
            PullEntries<T>(source, result, start, end);
        }
        else
        {
            PullRuns<T>(source, result, start, end);
        }

        finish?.Invoke(result, start..end);
    });

    /// <summary>result(…, x', …) = Σ_x q(x'|x) source(…, x, …).</summary>
    public void PushForward<T>(T[] source, T[] result)
        where T : struct, IWeight<T>
    {
        // Entries that differ only along this axis feed each other, so a piece of work is a block and a run of offsets.
        int runs = (stride + RunLength - 1) / RunLength;
        int pieces = jointCount / (RowCount * stride) * runs;
        int together = Math.Max(1, 8 * RunLength / RowCount / Math.Min(stride, RunLength));
        Array.Clear(result);
        Threads.ForRanges(context, pieces, length: together, work: (first, end) =>
        {
            for (int piece = first; piece < end; piece++)
            {
                (int block, int run) = Math.DivRem(piece, runs);
                int start = (block * RowCount * stride) + (run * RunLength);
                PushRun<T>(source.AsSpan(start), result.AsSpan(start), Math.Min(RunLength, stride - (run * RunLength)));
            }
        });
    }

    private void PushRun<T>(ReadOnlySpan<T> source, Span<T> result, int length)
        where T : struct, IWeight<T>
    {
        for (int row = 0; row < RowCount; row++)
        {
            ReadOnlySpan<T> run = source.Slice(row * stride, length);
            bool hasWeight = !run[0].IsZero || (length > 1 && MemoryMarshal.AsBytes(run).ContainsAnyExcept((byte)0));
            for (int entry = rowStarts[row]; hasWeight && entry < rowStarts[row + 1]; entry++)
            {
                WeightSpan.AddScaled(T.From(probabilities[entry]), run, result.Slice(targets[entry] * stride, length));
            }
        }
    }

    private void PullEntries<T>(ReadOnlySpan<T> source, Span<T> result, int start, int end)
        where T : struct, IWeight<T>
    {
        ReadOnlySpan<int> columns = CollectionsMarshal.AsSpan(targets);
        ReadOnlySpan<double> values = CollectionsMarshal.AsSpan(probabilities);
        int row = start % RowCount;
        for (int index = start; index < end; index++)
        {
            T sum = default;
            for (int entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
            {
                sum += T.From(values[entry]) * source[index - row + columns[entry]];
            }

            result[index] = sum;
            row = row + 1 == RowCount ? 0 : row + 1;
        }
    }

    private void PullRuns<T>(ReadOnlySpan<T> source, Span<T> result, int start, int end)
        where T : struct, IWeight<T>
    {
        while (start < end)
        {
            (int line, int offset) = Math.DivRem(start, stride);
            int row = line % RowCount;
            Span<T> sums = result.Slice(start, Math.Min(RunLength, Math.Min(stride - offset, end - start)));
            sums.Clear();
            for (int entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
            {
                int there = start + ((targets[entry] - row) * stride);
                WeightSpan.AddScaled(T.From(probabilities[entry]), source.Slice(there, sums.Length), sums);
            }

            start += sums.Length;
        }
    }
}
