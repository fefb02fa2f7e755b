using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KLBench.Inference;

/// <summary>
/// Vector loops that are inlined. Over some tens of numbers, a call to the library's takes longer than the work. All the spans of
/// one call are equally long.
/// </summary>
internal static class ShortLoops
{
    private static int Width => Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        int index = 0;
        for (; index <= result.Length - Width; index += Width)
        {
            Store(Load(left, index) * Load(right, index), result, index);
        }

        for (; index < result.Length; index++)
        {
            result[index] = left[index] * right[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(ReadOnlySpan<double> left, double factor, Span<double> result)
    {
        int index = 0;
        for (; index <= result.Length - Width; index += Width)
        {
            Store(Load(left, index) * factor, result, index);
        }

        for (; index < result.Length; index++)
        {
            result[index] = left[index] * factor;
        }
    }

    /// <summary>result = left / (right · scale).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Divide(ReadOnlySpan<double> left, ReadOnlySpan<double> right, double scale, Span<double> result)
    {
        int index = 0;
        for (; index <= result.Length - Width; index += Width)
        {
            Store(Load(left, index) / (Load(right, index) * scale), result, index);
        }

        for (; index < result.Length; index++)
        {
            result[index] = left[index] / (right[index] * scale);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddTo(Span<double> sums, ReadOnlySpan<double> terms)
    {
        int index = 0;
        for (; index <= sums.Length - Width; index += Width)
        {
            Store(Load(sums, index) + Load(terms, index), sums, index);
        }

        for (; index < sums.Length; index++)
        {
            sums[index] += terms[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(ReadOnlySpan<double> terms)
    {
        Vector<double> lanes = Vector<double>.Zero;
        int index = 0;
        for (; index <= terms.Length - Width; index += Width)
        {
            lanes += Load(terms, index);
        }

        double sum = Vector.Sum(lanes);
        for (; index < terms.Length; index++)
        {
            sum += terms[index];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Least, double Most) Range(ReadOnlySpan<double> values)
    {
        (double least, double most) = (values[0], values[0]);
        if (values.Length < Vector256<double>.Count)
        {
            foreach (double value in values)
            {
                (least, most) = (double.MinNative(least, value), double.MaxNative(most, value));
            }

            return (least, most);
        }

        // The last vector may overlap the one before it.
        Vector256<double> lows = Vector256.Create(values[^Vector256<double>.Count..]);
        Vector256<double> highs = lows;
        foreach (Vector256<double> lanes in MemoryMarshal.Cast<double, Vector256<double>>(values))
        {
            lows = Vector256.MinNative(lows, lanes);
            highs = Vector256.MaxNative(highs, lanes);
        }

        Vector128<double> low = Vector128.MinNative(lows.GetLower(), lows.GetUpper());
        Vector128<double> high = Vector128.MaxNative(highs.GetLower(), highs.GetUpper());
        return (double.MinNative(low[0], low[1]), double.MaxNative(high[0], high[1]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ReadOnlySpan<double> values, int index) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<double> vector, Span<double> values, int index) =>
        vector.StoreUnsafe(ref MemoryMarshal.GetReference(values), (nuint)index);
}
