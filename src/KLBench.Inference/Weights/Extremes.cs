using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KLBench.Inference;

/// <summary>The largest entry, the smallest that is not zero, and the number that are not zero.</summary>
public readonly record struct Extremes(double Largest, double Smallest, int NonZeros)
{
    public static Extremes None => new(0, double.PositiveInfinity, 0);

    public Extremes With(Extremes other) =>
        new(Math.Max(Largest, other.Largest), Math.Min(Smallest, other.Smallest), NonZeros + other.NonZeros);

    /// <summary>Of weights, which are not negative. Their bits are then in the same order as their values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Extremes Of(ReadOnlySpan<double> values)
    {
        // Less 1, the bits of zero wrap round to the largest integer.
        ulong largest = 0;
        ulong belowSmallest = BitConverter.DoubleToUInt64Bits(double.PositiveInfinity) - 1;
        ulong nonZeros = 0;
        ReadOnlySpan<Vector512<ulong>> vectors = MemoryMarshal.Cast<double, Vector512<ulong>>(values);
        if (!vectors.IsEmpty)
        {
            Vector512<ulong> largestLanes = Vector512<ulong>.Zero;
            var smallestLanes = Vector512.Create(belowSmallest);
            Vector512<ulong> counts = Vector512<ulong>.Zero;
            foreach (Vector512<ulong> bits in vectors)
            {
                largestLanes = Vector512.Max(largestLanes, bits);
                smallestLanes = Vector512.Min(smallestLanes, bits - Vector512<ulong>.One);
                counts += Vector512.Min(bits, Vector512<ulong>.One);
            }

            Vector256<ulong> larger = Vector256.Max(largestLanes.GetLower(), largestLanes.GetUpper());
            Vector256<ulong> smaller = Vector256.Min(smallestLanes.GetLower(), smallestLanes.GetUpper());
            largest = Math.Max(Math.Max(larger[0], larger[1]), Math.Max(larger[2], larger[3]));
            belowSmallest = Math.Min(Math.Min(smaller[0], smaller[1]), Math.Min(smaller[2], smaller[3]));
            nonZeros = Vector512.Sum(counts);
        }

        foreach (ulong bits in MemoryMarshal.Cast<double, ulong>(values[(vectors.Length * Vector512<ulong>.Count)..]))
        {
            largest = Math.Max(largest, bits);
            belowSmallest = Math.Min(belowSmallest, bits - 1);
            nonZeros += Math.Min(bits, 1);
        }

        return new Extremes(
            BitConverter.UInt64BitsToDouble(largest), BitConverter.UInt64BitsToDouble(belowSmallest + 1), (int)nonZeros);
    }
}
