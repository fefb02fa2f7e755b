using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>Arithmetic on runs of a message, eight doubles at a time.</summary>
internal static class Runs
{
    /// <summary>sums = a · sums + b · others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Combine<T>(Span<T> sums, T a, ReadOnlySpan<T> others, T b)
        where T : struct, IWeight<T>
    {
        int index = 0;
        if (typeof(T) == typeof(Plain))
        {
            Span<Vector512<double>> sumLanes = MemoryMarshal.Cast<T, Vector512<double>>(sums);
            ReadOnlySpan<Vector512<double>> otherLanes = MemoryMarshal.Cast<T, Vector512<double>>(others);
            for (int lane = 0; lane < sumLanes.Length; lane++)
            {
                sumLanes[lane] = (a.ToDouble() * sumLanes[lane]) + (b.ToDouble() * otherLanes[lane]);
            }

            index = sumLanes.Length * Vector512<double>.Count;
        }

        for (; index < sums.Length; index++)
        {
            sums[index] = (a * sums[index]) + (b * others[index]);
        }
    }

    /// <summary>result = (a · left) · right · b, rounded in that order. The result may be either of the runs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(
        double a, ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result, double b = 1)
    {
        ReadOnlySpan<Vector512<double>> leftLanes = MemoryMarshal.Cast<double, Vector512<double>>(left);
        ReadOnlySpan<Vector512<double>> rightLanes = MemoryMarshal.Cast<double, Vector512<double>>(right);
        Span<Vector512<double>> resultLanes = MemoryMarshal.Cast<double, Vector512<double>>(result);
        for (int lane = 0; lane < resultLanes.Length; lane++)
        {
            resultLanes[lane] = a * leftLanes[lane] * rightLanes[lane] * b;
        }

        for (int index = resultLanes.Length * Vector512<double>.Count; index < result.Length; index++)
        {
            result[index] = a * left[index] * right[index] * b;
        }
    }
}
