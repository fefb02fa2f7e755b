using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Divide(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        int index = 0;
        for (; index <= result.Length - Width; index += Width)
        {
            Store(Load(left, index) / Load(right, index), result, index);
        }

        for (; index < result.Length; index++)
        {
            result[index] = left[index] / right[index];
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
        (Vector<double> lows, Vector<double> highs) = (new(values[0]), new(values[0]));
        int index = 0;
        for (; index <= values.Length - Width; index += Width)
        {
            lows = Vector.MinNative(lows, Load(values, index));
            highs = Vector.MaxNative(highs, Load(values, index));
        }

        (double least, double most) = (values[0], values[0]);
        for (int lane = 0; lane < Width && index > 0; lane++)
        {
            (least, most) = (double.MinNative(least, lows[lane]), double.MaxNative(most, highs[lane]));
        }

        for (; index < values.Length; index++)
        {
            (least, most) = (double.MinNative(least, values[index]), double.MaxNative(most, values[index]));
        }

        return (least, most);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ReadOnlySpan<double> values, int index) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<double> vector, Span<double> values, int index) =>
        vector.StoreUnsafe(ref MemoryMarshal.GetReference(values), (nuint)index);
}
