using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>z_t = e^{−R} · Q z_{t+1}: in doubles where that provably loses nothing, and in wide weights elsewhere.</summary>
internal sealed class Recursion(Space space, string? refusalOfWide, SolverContext context) : IRecursion
{
    /// <summary>For each state: two vectors of wide weights, made only if they are needed.</summary>
    public const int WideBytes = 32;

    private readonly Plain[] plainSpare = LargeArray.Allocate<Plain>(space.Chain.Agents.Count > 1 ? space.LargestCount : 0);
    private readonly Message weights = new(LargeArray.Allocate<Plain>(space.LargestCount), space.LargestCount);
    private int weightTime = -1;
    private (Wide[] First, Wide[] Second)? wideVectors;

    public (Wide[] First, Wide[] Second) WideVectors => wideVectors ??= refusalOfWide is null
        ? (LargeArray.Allocate<Wide>(space.LargestCount), LargeArray.Allocate<Wide>(space.LargestCount))
        : throw new InsufficientMemoryException(refusalOfWide);

    public void WriteLast(Message result)
    {
        space.WriteLogWeights(space.Chain.Horizon, result);
        result.AdoptLogs(Message.Top, context);
    }

    public void Step(int time, Message next, Message result)
    {
        WeightsAt(time);
        bool isPlain = !next.HoldsLogs && !weights.HoldsLogs
            && next.Extremes.Smallest * space.SmallestMove(time) * weights.Extremes.Smallest >= Message.Bottom;
        if (isPlain)
        {
            StepPlainly(time, next, result);
        }
        else
        {
            StepWidely(time, next, result);
        }
    }

    /// <summary>e^{−R(x,t)} at a time before T, valid until the next call.</summary>
    public Message WeightsAt(int time)
    {
        if (weightTime != space.Representative(time))
        {
            weightTime = -1;
            space.WriteLogWeights(time, weights);
            weights.AdoptLogs(top: 1, context);
            weightTime = space.Representative(time);
        }

        return weights;
    }

    private void StepPlainly(int time, Message next, Message result)
    {
        // A power of two brings the largest entry back up to the top, and rounds nothing.
        const int LargestShift = 900;
        int shift = next.Extremes.NonZeros == 0 ? 0 : Math.ILogB(Message.Top) - Math.ILogB(next.Extremes.Largest);
        double factor = Math.ScaleB(1, Math.Min(shift, LargestShift));
        Extremes extremes = Extremes.None;
        var merging = new Lock();
        // The last pass must be the one that writes the result: the array that it reads is in use until it ends.
        bool endsInFirst = space.AgentCounts.Length % 2 == 1;
        Plain[] first = endsInFirst ? result.Storage : plainSpare;
        Plain[] second = endsInFirst ? plainSpare : result.Storage;
        space.PullBack(time, next.Storage, first, second, (sums, range) =>
        {
            Span<double> values = MemoryMarshal.Cast<Plain, double>(sums.AsSpan(range));
            Runs.Multiply(1, values, weights.Values[range], values, factor);
            var own = Extremes.Of(values);
            lock (merging)
            {
                extremes = extremes.With(own);
            }
        });
        result.AdoptDoubles(next.Scale * weights.Scale / Wide.From(factor), extremes);
    }

    private void StepWidely(int time, Message next, Message result)
    {
        (Wide[] source, Wide[] spare) = WideVectors;
        Threads.ForRanges(context, next.Count, (start, end) =>
        {
            for (int index = start; index < end; index++)
            {
                source[index] = next[index];
            }
        });
        space.PullBack(time, source, spare, source, (sums, range) =>
        {
            Span<double> logs = result.Values;
            for (int index = range.Start.Value; index < range.End.Value; index++)
            {
                logs[index] = (sums[index] * weights[index]).Log();
            }
        });
        result.AdoptLogs(Message.Top, context);
    }
}
