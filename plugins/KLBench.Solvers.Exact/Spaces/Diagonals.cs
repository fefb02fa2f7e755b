using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// A matrix with few diagonals, as a walk on a grid has, along an axis whose stride is too short for vectors:
/// result[i] = Σ_d factor_d[i mod period] · source[i + shift_d].
/// </summary>
internal sealed class Diagonals
{
    private const int Lanes = 8;
    private const int MostFactors = 1 << 16;

    // A diagonal costs as much as a full one, however many zeros it has.
    private const int MostCellsPerEntry = 4;

    private readonly int[] shifts;
    private readonly int period;

    // Each diagonal's factors for one period, and for a vector more.
    private readonly double[] factors;

    private Diagonals(SparseRows rows, int stride, int[] offsets)
    {
        shifts = Array.ConvertAll(offsets, offset => offset * stride);
        period = rows.Count * stride;
        factors = new double[offsets.Length * (period + Lanes)];
        for (int cell = 0; cell < period + Lanes; cell++)
        {
            int row = cell % period / stride;
            for (int entry = rows.Starts[row]; entry < rows.Starts[row + 1]; entry++)
            {
                int diagonal = Array.BinarySearch(offsets, rows.Columns[entry] - row);
                factors[(diagonal * (period + Lanes)) + cell] += rows.Values[entry];
            }
        }
    }

    /// <summary>Null if there are too many.</summary>
    public static Diagonals? Of(SparseRows rows, int stride)
    {
        double most = Math.Min(MostCellsPerEntry * (double)rows.Columns.Length, (double)MostFactors / stride) / rows.Count;
        SortedSet<int> offsets = [0];
        for (int row = 0; row < rows.Count && offsets.Count <= most; row++)
        {
            foreach (int column in rows.Columns[rows.Starts[row]..rows.Starts[row + 1]])
            {
                offsets.Add(column - row);
            }
        }

        return offsets.Count <= most ? new Diagonals(rows, stride, [.. offsets]) : null;
    }

    /// <summary>Does as much of a range as it can in whole vectors that read within the source, and returns that part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Start, int End) Apply(ReadOnlySpan<double> source, Span<double> result, int start, int end)
    {
        int first = Math.Clamp(-shifts[0], start, end);
        int last = Math.Min(end, source.Length - shifts[^1]) - Lanes;
        int index = first;
        int advance = Lanes % period;
        for (int cell = first % period; index <= last; index += Lanes)
        {
            ref double factor = ref factors[cell];
            nuint place = 0;
            ref double centre = ref Unsafe.Add(ref MemoryMarshal.GetReference(source), index);
            Vector512<double> sum = Vector512<double>.Zero;
            foreach (int shift in shifts)
            {
                sum += Vector512.LoadUnsafe(ref factor, place) * Vector512.LoadUnsafe(ref Unsafe.Add(ref centre, shift));
                place += (uint)(period + Lanes);
            }

            sum.CopyTo(result[index..]);
            cell += cell + advance < period ? advance : advance - period;
        }

        return (first, index);
    }
}
