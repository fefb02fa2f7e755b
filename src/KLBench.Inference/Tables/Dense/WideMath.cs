using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>One wide weight at a time, for any range.</summary>
internal readonly struct WideMath : ITileMath<Wide>
{
    public static ReadOnlySpan<Wide> Read(DenseTable table, int start, int length, Wide[] buffer)
    {
        table.Read(start, buffer.AsSpan(0, length));
        return buffer.AsSpan(0, length);
    }

    public static void Multiply(ReadOnlySpan<Wide> left, ReadOnlySpan<Wide> right, Span<Wide> result)
    {
        for (int index = 0; index < result.Length; index++)
        {
            result[index] = left[index] * right[index];
        }
    }

    public static void AddProducts<TSemiring>(ReadOnlySpan<Wide> left, ReadOnlySpan<Wide> right, Span<Wide> result)
        where TSemiring : struct, ISemiring
    {
        for (int index = 0; index < result.Length; index++)
        {
            result[index] = TSemiring.Add(result[index], left[index] * right[index]);
        }
    }

    public static void Divide(ReadOnlySpan<double> marginal, ReadOnlySpan<Wide> weights, Wide factor, Span<Wide> ratios)
    {
        for (int index = 0; index < ratios.Length; index++)
        {
            ratios[index] = weights[index].IsZero ? default : factor * Wide.From(marginal[index]) / weights[index];
        }
    }

    public static void Share(
        ReadOnlySpan<Wide> left, ReadOnlySpan<Wide> right, ReadOnlySpan<Wide> ratios, Span<double> leftSums,
        Span<double> rightSums)
    {
        for (int index = 0; index < ratios.Length; index++)
        {
            double joint = (left[index] * right[index] * ratios[index]).ToDouble();
            leftSums[index] += joint;
            rightSums[index] += joint;
        }
    }
}
