using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// One agent's matrix, acting along that agent's axis of a joint vector. That costs states × moves, where the joint q would
/// cost states × moves^agents.
/// </summary>
internal sealed class AxisMatrix(SparseRows rows, int stride, int jointCount, SolverContext context)
{
    // Four vectors of sums are kept in registers.
    private const int RunLength = 32;

    private readonly Diagonals? diagonals = stride < RunLength && jointCount > rows.Count ? Diagonals.Of(rows, stride) : null;

    /// <summary>result(…, x, …) = Σ_{x'} M(x,x') source(…, x', …).</summary>
    public void Apply<T>(T[] source, T[] result, Action<T[], Range>? finish)
        where T : struct, IWeight<T> => Threads.ForRanges(context, jointCount, (start, end) =>
    {
        (int Start, int End) done = (end, end);
        if (typeof(T) == typeof(Plain))
        {
            ReadOnlySpan<double> from = MemoryMarshal.Cast<T, double>(source.AsSpan(0, jointCount));
            Span<double> to = MemoryMarshal.Cast<T, double>(result.AsSpan());
            done = stride >= RunLength ? SumRuns(from, to, start, end) : diagonals?.Apply(from, to, start, end) ?? done;
        }

        SumEntries<T>(source, result, start, done.Start);
        SumEntries<T>(source, result, done.End, end);
        finish?.Invoke(result, start..end);
    });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumEntries<T>(ReadOnlySpan<T> source, Span<T> result, int start, int end)
        where T : struct, IWeight<T>
    {
        ReadOnlySpan<int> starts = rows.Starts;
        ReadOnlySpan<int> columns = rows.Columns;
        ReadOnlySpan<double> values = rows.Values;
        int row = start / stride % rows.Count;
        int lineEnd = ((start / stride) + 1) * stride;
        for (int index = start; index < end; index++)
        {
            if (index == lineEnd)
            {
                row = row + 1 == rows.Count ? 0 : row + 1;
                lineEnd += stride;
            }

            T sum = default;
            for (int entry = starts[row]; entry < starts[row + 1]; entry++)
            {
                sum += T.From(values[entry]) * source[index + ((columns[entry] - row) * stride)];
            }

            result[index] = sum;
        }
    }

    /// <summary>A line is a stretch over which the agent's own state does not change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Start, int End) SumRuns(ReadOnlySpan<double> source, Span<double> result, int start, int end)
    {
        for (int first = start; first < end;)
        {
            (int line, int offset) = Math.DivRem(first, stride);
            int lineEnd = first + Math.Min(stride - offset, end - first);
            if (lineEnd - first < RunLength)
            {
                SumEntries(MemoryMarshal.Cast<double, Plain>(source), MemoryMarshal.Cast<double, Plain>(result), first, lineEnd);
            }
            else
            {
                SumLine(source, result, line % rows.Count, first, lineEnd);
            }

            first = lineEnd;
        }

        return (start, end);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumLine(ReadOnlySpan<double> source, Span<double> result, int row, int start, int end)
    {
        ReadOnlySpan<int> columns = rows.Columns[rows.Starts[row]..rows.Starts[row + 1]];
        ReadOnlySpan<double> values = rows.Values.Slice(rows.Starts[row], columns.Length);
        for (; start < end; start += RunLength)
        {
            // The last run overlaps the one before it.
            int run = Math.Min(start, end - RunLength);
            Vector512<double> one = default, two = default, three = default, four = default;
            for (int entry = 0; entry < columns.Length; entry++)
            {
                int there = run + ((columns[entry] - row) * stride);
                ref double first = ref MemoryMarshal.GetReference(source.Slice(there, RunLength));
                var value = Vector512.Create(values[entry]);
                one += value * Vector512.LoadUnsafe(ref first);
                two += value * Vector512.LoadUnsafe(ref first, 8);
                three += value * Vector512.LoadUnsafe(ref first, 16);
                four += value * Vector512.LoadUnsafe(ref first, 24);
            }

            Span<Vector512<double>> sums = MemoryMarshal.Cast<double, Vector512<double>>(result.Slice(run, RunLength));
            (sums[3], sums[2], sums[1], sums[0]) = (four, three, two, one);
        }
    }
}
