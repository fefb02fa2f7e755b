using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Packs rows into windows where few will do, and else interleaves them. One thread uses it at a time.</summary>
/// <param name="mostWindowsPerEntry">Where windows cease to be the better form.</param>
internal sealed class RowPacker(double mostWindowsPerEntry)
{
    private const int Lanes = Window.Lanes;

    // Fewer are not worth the search. It is more than a window's length, so every window fits the source.
    private const int FewestRows = 64;

    // The search for windows takes time in the square of a row's length.
    private const int LongestRow = 64;

    // With 1 taken from each target, index 0 and the end of a row both sort last.
    private static readonly Vector256<uint> None = Vector256<uint>.AllBitsSet;

    private readonly Arena<int> integers = new();
    private readonly Arena<double> reals = new();
    private readonly Arena<Window> allWindows = new();

    // The targets of a group of rows, less 1: a lane for each row, and a vector for each place in a row.
    private readonly Vector256<uint>[] columns = new Vector256<uint>[LongestRow + 1];
    private readonly int[] ends = new int[RowList.MostRows / Lanes];
    private Window[] windows = [];

    /// <param name="rows">The rows, with their targets numbered.</param>
    /// <param name="sourceLength">The length of the shortest message that they will read.</param>
    public RowBlock Pack(RowList rows, int sourceLength)
    {
        int groups = (rows.Count + Lanes - 1) / Lanes;
        if (rows.Probabilities.Length > 1 || rows.Count < FewestRows || !FindWindows(rows, groups, sourceLength))
        {
            return new InterleavedRows(rows, integers, reals);
        }

        ArraySegment<int> ownEnds = integers.Take(groups);
        ends.AsSpan(0, groups).CopyTo(ownEnds);
        ArraySegment<Window> own = allWindows.Take(ends[groups - 1] + WindowedRows.FetchedAhead)[..ends[groups - 1]];
        windows.AsSpan(0, own.Count).CopyTo(own);
        return new WindowedRows(rows, ownEnds, own, sourceLength, reals);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Least(Vector256<uint> lanes)
    {
        Vector128<uint> four = Vector128.Min(lanes.GetLower(), lanes.GetUpper());
        Vector128<uint> two = Vector128.Min(four, Vector128.Shuffle(four, Vector128.Create(2u, 3, 0, 1)));
        return Vector128.Min(two, Vector128.Shuffle(two, Vector128.Create(1u, 0, 3, 2))).ToScalar();
    }

    /// <summary>Sorts every lane, by insertion without branches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sort(Span<Vector256<uint>> columns)
    {
        for (int sorted = 1; sorted < columns.Length; sorted++)
        {
            Vector256<uint> carried = columns[sorted];
            foreach (ref Vector256<uint> column in columns[..sorted])
            {
                Vector256<uint> held = column;
                column = Vector256.Min(held, carried);
                carried = Vector256.Max(held, carried);
            }

            columns[sorted] = carried;
        }
    }

    /// <summary>Covers sorted lanes, which end in <see cref="None"/>, from the least up. Returns the windows made.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Cover(Span<Vector256<uint>> columns, uint lastStart, Span<Window> windows)
    {
        Vector256<uint> placeValues = Vector256.Create(1u, 1 << 4, 1 << 8, 1 << 12, 1 << 16, 1 << 20, 1 << 24, 1 << 28);
        int count = 0;
        while (Least(columns[0]) is var least and < uint.MaxValue)
        {
            uint start = Math.Min(least, lastStart);
            Vector256<uint> gaps = columns[0] - Vector256.Create(start);
            Vector256<uint> isInside = Vector256.LessThan(gaps, Vector256.Create(Window.Length - 1u));
            Vector256<uint> offsets = (gaps + Vector256<uint>.One) & isInside;
            windows[count++] = new Window((int)start, Vector256.Sum(offsets * placeValues));

            // The rows that took a target move up by one.
            Vector256<uint> below = None;
            for (int place = columns.Length - 1; place >= 0; place--)
            {
                Vector256<uint> held = columns[place];
                columns[place] = Vector256.ConditionalSelect(isInside, below, held);
                below = held;
            }

            columns = columns.Length > 1 && columns[^1] == None ? columns[..^1] : columns;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FindWindows(RowList rows, int groups, int sourceLength)
    {
        int most = (int)(mostWindowsPerEntry * rows.Targets.Length);
        windows = windows.Length < most + (Lanes * LongestRow) ? new Window[(2 * most) + (Lanes * LongestRow)] : windows;
        int count = 0;
        for (int group = 0; group < groups; group++)
        {
            if (count >= most || Transpose(rows, group) is not { } length)
            {
                return false;
            }

            Sort(columns.AsSpan(0, length));
            count += Cover(columns.AsSpan(0, Math.Max(1, length)), (uint)(sourceLength - Window.Length), windows.AsSpan(count));
            ends[group] = count;
        }

        return count <= most;
    }

    /// <summary>Fills the columns, and returns the length of the group's longest row; null if that is too long.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int? Transpose(RowList rows, int group)
    {
        ReadOnlySpan<int> starts = rows.Starts[(Lanes * group)..Math.Min(rows.Count + 1, (Lanes * (group + 1)) + 1)];
        int longest = 0;
        for (int lane = 0; lane < starts.Length - 1; lane++)
        {
            longest = Math.Max(longest, starts[lane + 1] - starts[lane]);
        }

        if (longest > LongestRow)
        {
            return null;
        }

        columns.AsSpan(0, longest + 1).Fill(None);
        Span<uint> cells = MemoryMarshal.Cast<Vector256<uint>, uint>(columns.AsSpan());
        ReadOnlySpan<int> targets = rows.Targets;
        for (int lane = 0; lane < starts.Length - 1; lane++)
        {
            int cell = lane;
            foreach (int target in targets[starts[lane]..starts[lane + 1]])
            {
                cells[cell] = (uint)(target - 1);
                cell += Lanes;
            }
        }

        return longest;
    }
}
