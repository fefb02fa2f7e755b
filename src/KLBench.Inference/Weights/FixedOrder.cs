using System.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Vectorised loops whose rounding depends on the values alone. The library's loops also depend on where an array lies
/// in memory, so their last digits vary between runs.
/// </summary>
public static class FixedOrder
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

    public static double Sum(ReadOnlySpan<double> values)
    {
        Vector<double> lanes = Vector<double>.Zero;
        for (; values.Length >= Vector<double>.Count; values = values[Vector<double>.Count..])
        {
            lanes += new Vector<double>(values);
        }

        double sum = Vector.Sum(lanes);
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    public static void Exp(Span<double> values)
    {
        for (; values.Length >= Vector<double>.Count; values = values[Vector<double>.Count..])
        {
            Vector.Exp(new Vector<double>(values)).CopyTo(values);
        }

        foreach (ref double value in values)
        {
            value = Math.Exp(value);
        }
    }

    public static void Sin(ReadOnlySpan<double> angles, Span<double> sines)
    {
        int index = 0;
        for (; index + Vector<double>.Count <= angles.Length; index += Vector<double>.Count)
        {
            Vector.Sin(new Vector<double>(angles[index..])).CopyTo(sines[index..]);
        }

        for (; index < angles.Length; index++)
        {
            sines[index] = Math.Sin(angles[index]);
        }
    }
}
