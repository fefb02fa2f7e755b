using System.Numerics;

namespace KLBench.Numerics;

/// <summary>
/// Vectorised sums whose order of addition depends on the length alone. The library's sums also depend on where an array
/// lies in memory, so their last digits vary between runs.
/// </summary>
internal static class FixedOrder
{
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        Vector<double> lanes = Vector<double>.Zero;
        int index = 0;
        for (; index + Vector<double>.Count <= first.Length; index += Vector<double>.Count)
        {
            lanes += new Vector<double>(first[index..]) * new Vector<double>(second[index..]);
        }

        double sum = Vector.Sum(lanes);
        for (; index < first.Length; index++)
        {
            sum += first[index] * second[index];
        }

        return sum;
    }
}
