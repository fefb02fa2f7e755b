using System.Numerics;

namespace KLBench.Inference;

/// <summary>The largest entry, the smallest that is not zero, and the number that are not zero.</summary>
public readonly record struct Extremes(double Largest, double Smallest, int NonZeros)
{
    public static Extremes None => new(0, double.PositiveInfinity, 0);

    public Extremes With(Extremes other) =>
        new(Math.Max(Largest, other.Largest), Math.Min(Smallest, other.Smallest), NonZeros + other.NonZeros);

    public static Extremes Of(ReadOnlySpan<double> values)
    {
        var largest = Vector<double>.Zero;
        var smallest = new Vector<double>(double.PositiveInfinity);
        var zeros = Vector<long>.Zero;
        int index = 0;
        for (; index <= values.Length - Vector<double>.Count; index += Vector<double>.Count)
        {
            var lanes = new Vector<double>(values[index..]);
            Vector<long> isZero = Vector.Equals(lanes, Vector<double>.Zero);
            largest = Vector.MaxNative(largest, lanes);
            smallest =
                Vector.MinNative(smallest, Vector.ConditionalSelect(isZero, new Vector<double>(double.PositiveInfinity), lanes));
            zeros -= isZero;
        }

        Extremes extremes = None with { NonZeros = index - (int)Vector.Sum(zeros) };
        for (int lane = 0; index > 0 && lane < Vector<double>.Count; lane++)
        {
            extremes = extremes.With(new Extremes(largest[lane], smallest[lane], 0));
        }

        foreach (double value in values[index..])
        {
            extremes = value > 0 ? extremes.With(new Extremes(value, value, 1)) : extremes;
        }

        return extremes;
    }
}
