using System.Runtime.CompilerServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>The rows of q for a run of states, packed for quick sums. Index 0 has no weight, so it serves as padding.</summary>
internal abstract class RowBlock
{
    // For each row, the probability of not moving; or just one if they are all the same.
    private readonly ArraySegment<double> stays;

    protected RowBlock(RowList rows, Arena<double> reals)
    {
        First = rows.First;
        Count = rows.Count;
        MovesToEnd = rows.MovesToEnd;
        stays = reals.Take(rows.Stays.ContainsAnyExcept(rows.Stays[0]) ? Count : 1);
        rows.Stays[..stays.Count].CopyTo(stays);
    }

    public int First { get; }

    public int Count { get; }

    /// <inheritdoc cref="RowList.MovesToEnd"/>
    public int MovesToEnd { get; }

    public Range Rows => First..(First + Count);

    public double Bytes => (sizeof(double) * stays.Count) + MoveBytes;

    protected abstract double MoveBytes { get; }

    /// <summary>What <see cref="SumMoves"/> leaves out of every term.</summary>
    protected abstract double CommonFactor { get; }

    /// <summary>result(x) = Σ_{x'} q(x'|x) source(x') for these rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack<T>(ReadOnlySpan<T> source, Span<T> result)
        where T : struct, IWeight<T>
    {
        Span<T> sums = result.Slice(First, Count);
        SumMoves(source, sums);
        ReadOnlySpan<T> own = source.Slice(First, Count);
        if (stays.Count == 1)
        {
            Runs.Combine(sums, T.From(CommonFactor), own, T.From(stays[0]));
            return;
        }

        T common = T.From(CommonFactor);
        ReadOnlySpan<double> staying = stays;
        for (int row = 0; row < sums.Length; row++)
        {
            sums[row] = (common * sums[row]) + (T.From(staying[row]) * own[row]);
        }
    }

    /// <summary>result(x') += Σ_x q(x'|x) source(x) over these rows. What reaches index 0 means nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PushForward<T>(ReadOnlySpan<T> source, Span<T> result)
        where T : struct, IWeight<T>
    {
        for (int row = 0; row < Count; row++)
        {
            result[First + row] += T.From(Stay(row)) * source[First + row];
        }

        PushMoves(source.Slice(First, Count), result);
    }

    /// <summary>Adds one state's entries to a list.</summary>
    public void ListRow(int index, List<(int Target, double Probability)> entries)
    {
        entries.Add((index, Stay(index - First)));
        ListMoves(index - First, entries);
    }

    protected abstract void SumMoves<T>(ReadOnlySpan<T> source, Span<T> sums)
        where T : struct, IWeight<T>;

    protected abstract void PushMoves<T>(ReadOnlySpan<T> weights, Span<T> result)
        where T : struct, IWeight<T>;

    protected abstract void ListMoves(int row, List<(int Target, double Probability)> entries);

    private double Stay(int row) => stays[stays.Count == 1 ? 0 : row];
}
