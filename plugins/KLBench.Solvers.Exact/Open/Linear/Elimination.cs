using System.Runtime.CompilerServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The LU factors of I − A, for an A with no negative entry. They need no pivoting, and all their terms have one sign, so they
/// can be held in wide weights. Only a pivot is a difference: 1 less the weight of returning. Where each row's deficit 1 − Σ A
/// is given, the pivot is that plus the weight of moving on, and nothing cancels at all (Grassmann, Taksar and Heyman, 1985).
/// </summary>
/// <param name="pattern">The entries.</param>
/// <param name="complement">1 less a weight, or 0 if that is negative. By default it is worked out in doubles.</param>
internal sealed class Elimination<T>(FillPattern pattern, Func<T, T>? complement = null)
    where T : struct, IWeight<T>
{
    private readonly Entry[] entries = LargeArray.Allocate<Entry>(pattern.Rows.Length);
    private readonly T[] pivots = new T[pattern.Order.Length];

    /// <summary>False if a pivot is not positive, which means that Σ Aᵏ diverges.</summary>
    /// <param name="arcs">A, by arc.</param>
    /// <param name="deficits">By state, if none is negative.</param>
    /// <param name="cancellation">Stops it.</param>
    public bool Factor(ReadOnlySpan<T> arcs, T[]? deficits, CancellationToken cancellation)
    {
        int count = pivots.Length;
        Load(arcs);
        T[] own = deficits is null ? new T[count] : Array.ConvertAll(pattern.Order, state => deficits[state]);
        var work = new Entry[count];

        // Each finished step waits in the list of the next step that it touches, at its entry for that one.
        (int[] heads, int[] next, int[] places) = (new int[count], new int[count], [.. pattern.Starts]);
        Array.Fill(heads, -1);
        void Enlist(int step)
        {
            if (places[step] < pattern.Starts[step + 1])
            {
                int row = pattern.Rows[places[step]];
                (next[step], heads[row]) = (heads[row], step);
            }
        }

        for (int step = 0; step < count; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int earlier = heads[step], following; earlier >= 0; earlier = following)
            {
                following = next[earlier];
                Entry link = entries[places[earlier]++];
                pivots[step] += link.Lower * link.Upper;
                own[step] += link.Lower * own[earlier];
                Update(work, link, places[earlier]..pattern.Starts[earlier + 1]);
                Enlist(earlier);
            }

            T onwards = Gather(work, step);
            pivots[step] = deficits is null ? Complement(pivots[step]) : own[step] + onwards;
            if (pivots[step].IsZero)
            {
                return false;
            }

            Scale(step);
            Enlist(step);
        }

        return true;
    }

    /// <summary>(I − A)⁻¹ b.</summary>
    public T[] Solve(T[] given)
    {
        T[] values = Array.ConvertAll(pattern.Order, state => given[state]);
        for (int step = 0; step < values.Length; step++)
        {
            for (int place = pattern.Starts[step]; place < pattern.Starts[step + 1]; place++)
            {
                values[pattern.Rows[place]] += entries[place].Lower * values[step];
            }
        }

        var solution = new T[values.Length];
        for (int step = values.Length - 1; step >= 0; step--)
        {
            T sum = values[step];
            for (int place = pattern.Starts[step]; place < pattern.Starts[step + 1]; place++)
            {
                sum += entries[place].Upper * values[pattern.Rows[place]];
            }

            solution[pattern.Order[step]] = values[step] = sum / pivots[step];
        }

        return solution;
    }

    private T Complement(T weight) => complement?.Invoke(weight) ?? T.From(Math.Max(0, 1 - weight.ToDouble()));

    private void Load(ReadOnlySpan<T> arcs)
    {
        Array.Clear(entries);
        Array.Clear(pivots);
        for (int arc = 0; arc < arcs.Length; arc++)
        {
            int slot = pattern.Slots[arc];
            if (slot < 0)
            {
                pivots[~slot] = arcs[arc];
                continue;
            }

            ref Entry entry = ref entries[slot / 2];
            (slot % 2 == 0 ? ref entry.Lower : ref entry.Upper) = arcs[arc];
        }
    }

    /// <summary>Adds the paths through an earlier step, to and from the present one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(Entry[] work, Entry link, Range range)
    {
        ReadOnlySpan<int> rows = pattern.Rows.AsSpan(range);
        ReadOnlySpan<Entry> own = entries.AsSpan(range);
        for (int place = 0; place < rows.Length; place++)
        {
            ref Entry sum = ref work[rows[place]];
            sum.Lower += own[place].Lower * link.Upper;
            sum.Upper += link.Lower * own[place].Upper;
        }
    }

    /// <summary>Moves the sums into a step's entries, and returns the weight of moving on from it.</summary>
    private T Gather(Entry[] work, int step)
    {
        T onwards = default;
        for (int place = pattern.Starts[step]; place < pattern.Starts[step + 1]; place++)
        {
            ref Entry sum = ref work[pattern.Rows[place]];
            entries[place].Lower += sum.Lower;
            entries[place].Upper += sum.Upper;
            onwards += entries[place].Upper;
            sum = default;
        }

        return onwards;
    }

    private void Scale(int step)
    {
        T inverse = T.One / pivots[step];
        for (int place = pattern.Starts[step]; place < pattern.Starts[step + 1]; place++)
        {
            entries[place].Lower = Flush(entries[place].Lower * inverse);
            entries[place].Upper = Flush(entries[place].Upper);
        }
    }

    /// <summary>A double whose products could be subnormal, which is slow, becomes 0. The error bound shows any harm.</summary>
    private static T Flush(T value) => (value * value).MayHaveUnderflowed ? default : value;

    /// <summary>For a step and a later one: the weight from the later over the pivot, and the weight to it.</summary>
    private struct Entry
    {
        public T Lower;
        public T Upper;
    }
}
