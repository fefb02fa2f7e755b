using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace KLBench.Inference;

/// <summary>Vectorised doubles, without the tables' scales.</summary>
internal readonly struct PlainMath : ITileMath<double>
{
    public static ReadOnlySpan<double> Read(DenseTable table, int start, Span<double> buffer) =>
        table.Values.AsSpan(start, buffer.Length);

    public static void AddProducts<TSemiring>(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
        where TSemiring : struct, ISemiring => TSemiring.AddProducts(left, right, result);

    public static void Divide(ReadOnlySpan<double> marginal, ReadOnlySpan<double> weights, double factor, Span<double> ratios)
    {
        // Where a weight is zero its marginal is too, so any divisor will do.
        const double BelowEveryWeight = 1e-300;
        TensorPrimitives.Multiply(weights, 1 / factor, ratios);
        TensorPrimitives.MaxNumber(ratios, BelowEveryWeight, ratios);
        TensorPrimitives.Divide(marginal, ratios, ratios);
    }

    public static void Share(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, ReadOnlySpan<double> ratios, Span<double> leftSums,
        Span<double> rightSums)
    {
        ReadOnlySpan<Vector<double>> leftLanes = Lanes(left);
        ReadOnlySpan<Vector<double>> rightLanes = Lanes(right);
        ReadOnlySpan<Vector<double>> ratioLanes = Lanes(ratios);
        Span<Vector<double>> leftSumLanes = Lanes(leftSums);
        Span<Vector<double>> rightSumLanes = Lanes(rightSums);
        for (int index = 0; index < ratioLanes.Length; index++)
        {
            Vector<double> joint = leftLanes[index] * rightLanes[index] * ratioLanes[index];
            leftSumLanes[index] += joint;
            rightSumLanes[index] += joint;
        }

        for (int index = ratioLanes.Length * Vector<double>.Count; index < ratios.Length; index++)
        {
            double joint = left[index] * right[index] * ratios[index];
            leftSums[index] += joint;
            rightSums[index] += joint;
        }
    }

    private static ReadOnlySpan<Vector<double>> Lanes(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    private static Span<Vector<double>> Lanes(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);
}
