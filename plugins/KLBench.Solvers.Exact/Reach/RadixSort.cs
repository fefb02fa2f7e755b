using System.Numerics;
using System.Runtime.CompilerServices;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Sorts codes, which are not negative, by one digit after another from the lowest.</summary>
internal sealed class RadixSort
{
    private const int DigitBits = 11;
    private const int Radix = 1 << DigitBits;

    private long[] spare = [];

    public void Sort(Span<long> codes)
    {
        if (codes.Length < Radix)
        {
            codes.Sort();
            return;
        }

        long usedBits = 0;
        foreach (long code in codes)
        {
            usedBits |= code;
        }

        spare = spare.Length < codes.Length ? LargeArray.Allocate<long>(2 * codes.Length) : spare;
        Span<long> from = codes;
        Span<long> to = spare.AsSpan(0, codes.Length);
        for (int shift = 0; shift <= BitOperations.Log2((ulong)usedBits); shift += DigitBits)
        {
            SortByDigit(from, to, shift);
            Span<long> emptied = from;
            from = to;
            to = emptied;
        }

        from.CopyTo(codes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortByDigit(ReadOnlySpan<long> from, Span<long> to, int shift)
    {
        Span<int> places = stackalloc int[Radix];
        foreach (long code in from)
        {
            places[(int)(code >> shift) & (Radix - 1)]++;
        }

        int start = 0;
        foreach (ref int place in places)
        {
            (place, start) = (start, start + place);
        }

        foreach (long code in from)
        {
            to[places[(int)(code >> shift) & (Radix - 1)]++] = code;
        }
    }
}
