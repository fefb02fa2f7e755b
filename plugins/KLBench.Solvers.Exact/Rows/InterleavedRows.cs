using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// Rows of any kind. Four are interleaved and padded to one length, so four sums run side by side and the loop's length is
/// easy to predict.
/// </summary>
internal sealed class InterleavedRows : RowBlock
{
    private const int Lanes = 4;

    // Where the entries of each four rows end.
    private readonly int[] ends;
    private readonly ArraySegment<int> targets;

    // The entries' values, or just one if they are all the same.
    private readonly ArraySegment<double> probabilities;
    private readonly int largestTarget;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public InterleavedRows(RowList rows, Arena<int> integers, Arena<double> reals)
        : base(rows, reals)
    {
        ReadOnlySpan<int> starts = rows.Starts;
        ends = new int[(Count + Lanes - 1) / Lanes];
        for (int row = 0; row < Count; row++)
        {
            int end = Begin(row / Lanes) + (Lanes * (starts[row + 1] - starts[row]));
            ends[row / Lanes] = Math.Max(ends[row / Lanes], end);
        }

        foreach (int target in rows.Targets)
        {
            largestTarget = Math.Max(largestTarget, target);
        }

        targets = integers.Take(ends[^1]);
        Spread<int>(rows.Targets, starts, targets);
        probabilities = reals.Take(rows.Probabilities.Length == 1 ? 1 : targets.Count);
        if (IsEven)
        {
            probabilities[0] = rows.Probabilities[0];
        }
        else
        {
            Spread(rows.Probabilities, starts, probabilities);
        }
    }

    protected override double MoveBytes => (sizeof(double) * probabilities.Count) + (sizeof(int) * (ends.Length + targets.Count));

    protected override double CommonFactor => IsEven ? probabilities[0] : 1;

    private bool IsEven => probabilities.Count == 1;

    protected override void SumMoves<T>(ReadOnlySpan<T> source, Span<T> sums)
    {
        // One check stands for those of all entries.
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(largestTarget, source.Length);
        if (IsEven)
        {
            SumEvenly(ref MemoryMarshal.GetReference(source), sums);
        }
        else
        {
            Sum(source, sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void PushMoves<T>(ReadOnlySpan<T> weights, Span<T> result)
    {
        ReadOnlySpan<int> columns = targets;
        ReadOnlySpan<double> values = probabilities;
        for (int row = 0; row < weights.Length; row++)
        {
            (int group, int lane) = Math.DivRem(row, Lanes);
            int end = weights[row].IsZero ? 0 : ends[group];
            T share = T.From(values[0]) * weights[row];
            for (int entry = Begin(group) + lane; entry < end; entry += Lanes)
            {
                result[columns[entry]] += values.Length == 1 ? share : T.From(values[entry]) * weights[row];
            }
        }
    }

    protected override void ListMoves(int row, List<(int Target, double Probability)> entries)
    {
        (int group, int lane) = Math.DivRem(row, Lanes);
        for (int entry = Begin(group) + lane; entry < ends[group]; entry += Lanes)
        {
            entries.Add((targets[entry], probabilities[IsEven ? 0 : entry]));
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

    private int Begin(int group) => group == 0 ? 0 : ends[group - 1];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread<T>(ReadOnlySpan<T> rows, ReadOnlySpan<int> starts, Span<T> cells)
    {
        for (int row = 0; row < Count; row++)
        {
            int cell = Begin(row / Lanes) + (row % Lanes);
            foreach (T entry in rows[starts[row]..starts[row + 1]])
            {
                cells[cell] = entry;
                cell += Lanes;
            }
        }
    }

    private readonly record struct Columns(uint One, uint Two, uint Three, uint Four);
}
