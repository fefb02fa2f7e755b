using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KLBench.Inference;

/// <summary>Doubles, eight at a time, without the tables' scales.</summary>
internal readonly struct PlainMath : ITileMath<double>
{
    private const int Width = 8;

    public static ReadOnlySpan<double> Read(DenseTable table, int start, int length, double[] buffer) =>
        table.Values.AsSpan(start, length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        Span<Vector512<double>> resultLanes = Lanes(result);
        ReadOnlySpan<Vector512<double>> leftLanes = Lanes(left)[..resultLanes.Length];
        ReadOnlySpan<Vector512<double>> rightLanes = Lanes(right)[..resultLanes.Length];
        for (int index = 0; index < resultLanes.Length; index++)
        {
            resultLanes[index] = leftLanes[index] * rightLanes[index];
        }

        for (int index = resultLanes.Length * Width; index < result.Length; index++)
        {
            result[index] = left[index] * right[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts<TSemiring>(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
        where TSemiring : struct, ISemiring
    {
        Span<Vector512<double>> resultLanes = Lanes(result);
        ReadOnlySpan<Vector512<double>> leftLanes = Lanes(left)[..resultLanes.Length];
        ReadOnlySpan<Vector512<double>> rightLanes = Lanes(right)[..resultLanes.Length];
        for (int index = 0; index < resultLanes.Length; index++)
        {
            resultLanes[index] = TSemiring.Add(resultLanes[index], leftLanes[index] * rightLanes[index]);
        }

        for (int index = resultLanes.Length * Width; index < result.Length; index++)
        {
            result[index] = TSemiring.Add(result[index], left[index] * right[index]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Divide(ReadOnlySpan<double> marginal, ReadOnlySpan<double> weights, double factor, Span<double> ratios)
    {
        // Where a weight is zero its marginal is too, so any divisor will do.
        const double BelowEveryWeight = 1e-300;
        double unit = 1 / factor;
        Span<Vector512<double>> ratioLanes = Lanes(ratios);
        ReadOnlySpan<Vector512<double>> marginalLanes = Lanes(marginal)[..ratioLanes.Length];
        ReadOnlySpan<Vector512<double>> weightLanes = Lanes(weights)[..ratioLanes.Length];
        for (int index = 0; index < ratioLanes.Length; index++)
        {
            Vector512<double> divisors = Vector512.MaxNative(weightLanes[index] * unit, Vector512.Create(BelowEveryWeight));
            ratioLanes[index] = marginalLanes[index] / divisors;
        }

        for (int index = ratioLanes.Length * Width; index < ratios.Length; index++)
        {
            ratios[index] = marginal[index] / double.MaxNative(weights[index] * unit, BelowEveryWeight);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Share(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, ReadOnlySpan<double> ratios, Span<double> leftSums,
        Span<double> rightSums)
    {
        ReadOnlySpan<Vector512<double>> ratioLanes = Lanes(ratios);
        ReadOnlySpan<Vector512<double>> leftLanes = Lanes(left)[..ratioLanes.Length];
        ReadOnlySpan<Vector512<double>> rightLanes = Lanes(right)[..ratioLanes.Length];
        Span<Vector512<double>> leftSumLanes = Lanes(leftSums)[..ratioLanes.Length];
        Span<Vector512<double>> rightSumLanes = Lanes(rightSums)[..ratioLanes.Length];
        for (int index = 0; index < ratioLanes.Length; index++)
        {
            Vector512<double> joint = leftLanes[index] * rightLanes[index] * ratioLanes[index];
            leftSumLanes[index] += joint;
            rightSumLanes[index] += joint;
        }

        for (int index = ratioLanes.Length * Width; index < ratios.Length; index++)
        {
            double joint = left[index] * right[index] * ratios[index];
            leftSums[index] += joint;
            rightSums[index] += joint;
        }
    }

    private static ReadOnlySpan<Vector512<double>> Lanes(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector512<double>>(values);

    private static Span<Vector512<double>> Lanes(Span<double> values) => MemoryMarshal.Cast<double, Vector512<double>>(values);
}
