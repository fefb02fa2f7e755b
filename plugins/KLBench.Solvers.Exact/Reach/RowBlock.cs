using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The rows of q for a run of states. Four rows are interleaved and padded to one length with index 0, whose weight is
/// zero, so four sums run side by side and the loop's length is easy to predict.
/// </summary>
/// <param name="first">The index of the first row's state.</param>
/// <param name="stays">For each row, the probability of not moving.</param>
/// <param name="ends">Where the entries of each four rows end.</param>
/// <param name="targets">The other entries' columns.</param>
/// <param name="probabilities">Their values, or just one if they are all the same.</param>
internal sealed class RowBlock(
    int first, ArraySegment<double> stays, int[] ends, ArraySegment<int> targets, ArraySegment<double> probabilities)
{
    public const int Lanes = 4;

    private int largestTarget;

    public Range Rows => first..(first + stays.Count);

    public int EntryCount => targets.Count;

    public double Bytes => (sizeof(double) * (stays.Count + probabilities.Count)) + (sizeof(int) * (ends.Length + targets.Count));

    /// <summary>Replaces the targets' tickets by their indices.</summary>
    public void Translate(ReadOnlySpan<int> indexOfTicket)
    {
        foreach (ref int target in targets.AsSpan())
        {
            target = indexOfTicket[target];
            largestTarget = Math.Max(largestTarget, target);
        }
    }

    /// <summary>result(x) = Σ_{x'} q(x'|x) source(x') for these rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack<T>(ReadOnlySpan<T> source, Span<T> result)
        where T : struct, IWeight<T>
    {
        // One check stands for those of all entries.
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(largestTarget, source.Length);
        if (probabilities.Count == 1)
        {
            SumEvenly(ref MemoryMarshal.GetReference(source), result.Slice(first, stays.Count));
        }
        else
        {
            Sum(source, result.Slice(first, stays.Count));
        }

        ReadOnlySpan<T> own = source.Slice(first, stays.Count);
        Span<T> sums = result.Slice(first, stays.Count);
        T common = probabilities.Count == 1 ? T.From(probabilities[0]) : T.One;
        ReadOnlySpan<double> staying = stays;
        for (int row = 0; row < sums.Length; row++)
        {
            sums[row] = (common * sums[row]) + (T.From(staying[row]) * own[row]);
        }
    }

    /// <summary>result(x') += Σ_x q(x'|x) source(x) over these rows.</summary>
    public void PushForward<T>(ReadOnlySpan<T> source, Span<T> result)
        where T : struct, IWeight<T>
    {
        for (int row = 0; row < stays.Count; row++)
        {
            T weight = source[first + row];
            if (weight.IsZero)
            {
                continue;
            }

            (int group, int lane) = Math.DivRem(row, Lanes);
            result[first + row] += T.From(stays[row]) * weight;
            T share = probabilities.Count == 1 ? T.From(probabilities[0]) * weight : default;
            for (int entry = (group == 0 ? 0 : ends[group - 1]) + lane; entry < ends[group]; entry += Lanes)
            {
                result[targets[entry]] += probabilities.Count == 1 ? share : T.From(probabilities[entry]) * weight;
            }
        }
    }

    /// <summary>Writes the sums of four rows, of which the block's last few may not exist.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<T>(Span<T> sums, T one, T two, T three, T four)
    {
        if (sums.Length >= Lanes)
        {
            (sums[3], sums[2], sums[1], sums[0]) = (four, three, two, one);
            return;
        }

        sums[Math.Min(2, sums.Length - 1)] = three;
        sums[Math.Min(1, sums.Length - 1)] = two;
        sums[0] = one;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumEvenly<T>(ref T source, Span<T> sums)
        where T : struct, IWeight<T>
    {
        ReadOnlySpan<Columns> columns = MemoryMarshal.Cast<int, Columns>(targets.AsSpan());
        for (int group = 0, start = 0; group < ends.Length; start = ends[group++])
        {
            T one = default, two = default, three = default, four = default;
            foreach (ref readonly Columns next in columns[(start / Lanes)..(ends[group] / Lanes)])
            {
                one += Unsafe.Add(ref source, next.One);
                two += Unsafe.Add(ref source, next.Two);
                three += Unsafe.Add(ref source, next.Three);
                four += Unsafe.Add(ref source, next.Four);
            }

            Store(sums[(Lanes * group)..], one, two, three, four);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum<T>(ReadOnlySpan<T> source, Span<T> sums)
        where T : struct, IWeight<T>
    {
        ReadOnlySpan<int> columns = targets;
        ReadOnlySpan<double> values = probabilities;
        for (int group = 0, entry = 0; group < ends.Length; group++)
        {
            T one = default, two = default, three = default, four = default;
            for (; entry < ends[group]; entry += Lanes)
            {
                one += T.From(values[entry]) * source[columns[entry]];
                two += T.From(values[entry + 1]) * source[columns[entry + 1]];
                three += T.From(values[entry + 2]) * source[columns[entry + 2]];
                four += T.From(values[entry + 3]) * source[columns[entry + 3]];
            }

            Store(sums[(Lanes * group)..], one, two, three, four);
        }
    }

    private readonly record struct Columns(uint One, uint Two, uint Three, uint Four);
}
