using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// Rows whose moves are equally likely, and whose neighbours lead to neighbours. Eight rows form a group, and share windows
/// on the source. AVX-512 adds a window to all eight sums with two loads and one permutation.
/// </summary>
internal sealed class WindowedRows : RowBlock
{
    /// <summary>The windows past a block's last that are read, to fetch their part of the source in good time.</summary>
    public const int FetchedAhead = 128;

    private const int Lanes = Window.Lanes;

    // Where the windows of each group end.
    private readonly ArraySegment<int> ends;
    private readonly ArraySegment<Window> windows;
    private readonly int shortestSource;

    public WindowedRows(RowList rows, ArraySegment<int> ends, ArraySegment<Window> windows, int sourceLength, Arena<double> reals)
        : base(rows, reals)
    {
        this.ends = ends;
        this.windows = windows;
        shortestSource = sourceLength;
        CommonFactor = rows.Probabilities[0];
    }

    protected override double MoveBytes => (sizeof(int) * ends.Count) + (Unsafe.SizeOf<Window>() * windows.Count);

    protected override double CommonFactor { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void SumMoves<T>(ReadOnlySpan<T> source, Span<T> sums)
    {
        // One check stands for those of all windows.
        ArgumentOutOfRangeException.ThrowIfLessThan(source.Length, shortestSource);
        int row = 0;
        if (typeof(T) == typeof(Plain) && Avx512F.IsSupported)
        {
            Span<Vector512<double>> groups = MemoryMarshal.Cast<T, Vector512<double>>(sums);
            SumGroups(ref Unsafe.As<T, double>(ref MemoryMarshal.GetReference(source)), groups);
            row = Lanes * groups.Length;
        }

        for (; row < sums.Length; row++)
        {
            T sum = default;
            foreach (Window window in WindowsOf(row / Lanes))
            {
                sum += source[window.Target(row % Lanes)];
            }

            sums[row] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void PushMoves<T>(ReadOnlySpan<T> weights, Span<T> result)
    {
        Span<T> shares = new T[Lanes];
        for (int group = 0; group < ends.Count; group++)
        {
            for (int lane = 0; lane < Math.Min(Lanes, weights.Length - (Lanes * group)); lane++)
            {
                shares[lane] = T.From(CommonFactor) * weights[(Lanes * group) + lane];
            }

            foreach (Window window in WindowsOf(group))
            {
                for (uint lanes = window.UsedLanes; lanes != 0; lanes &= lanes - 1)
                {
                    int lane = Window.LowestLane(lanes);
                    result[window.Target(lane)] += shares[lane];
                }
            }
        }
    }

    protected override void ListMoves(int row, List<(int Target, double Probability)> entries)
    {
        foreach (Window window in WindowsOf(row / Lanes))
        {
            if (window.Target(row % Lanes) is int target and > 0)
            {
                entries.Add((target, CommonFactor));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FetchAhead(in Window window, ref double source)
    {
        ref Window later = ref Unsafe.Add(ref Unsafe.AsRef(in window), FetchedAhead);
        ref double first = ref Unsafe.Add(ref source, (uint)later.Start);
        Cache.Prefetch(ref Unsafe.Add(ref later, 2 * FetchedAhead));
        Cache.Prefetch(ref first);
        Cache.Prefetch(ref Unsafe.Add(ref first, Lanes));
        Cache.Prefetch(ref Unsafe.Add(ref first, Window.Length - 1));
    }

    private ReadOnlySpan<Window> WindowsOf(int group) => windows.AsSpan()[(group == 0 ? 0 : ends[group - 1])..ends[group]];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumGroups(ref double source, Span<Vector512<double>> sums)
    {
        var shifts = Vector512.CreateSequence<ulong>(0, Window.OffsetBits);
        Vector512<double> withoutFirst = Vector512.Create(0, -1L, -1, -1, -1, -1, -1, -1).AsDouble();
        ReadOnlySpan<Window> all = windows;
        ReadOnlySpan<int> groupEnds = ends;
        for (int group = 0, start = 0; group < sums.Length; start = groupEnds[group++])
        {
            Vector512<double> sum = Vector512<double>.Zero;
            foreach (ref readonly Window window in all[start..groupEnds[group]])
            {
                FetchAhead(in window, ref source);
                ref double first = ref Unsafe.Add(ref source, (uint)window.Start);
                Vector512<double> lower = Vector512.LoadUnsafe(ref first) & withoutFirst;
                Vector512<double> upper = Vector512.LoadUnsafe(ref first, Lanes);

                // The permutation reads only the lowest four bits of each offset.
                Vector512<ulong> offsets = Avx512F.ShiftRightLogicalVariable(Vector512.Create(window.Offsets).AsUInt64(), shifts);
                sum += Avx512F.PermuteVar8x64x2(lower, offsets.AsInt64(), upper);
            }

            sums[group] = sum;
        }
    }
}
