using System.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>The mean and spread of each entry of some vectors, by Welford's updates.</summary>
internal sealed class Moments(int length)
{
    private readonly double[] squares = new double[length];
    private int count;

    public double[] Means { get; } = new double[length];

    public void Add(ReadOnlySpan<double> values)
    {
        count++;
        int index = 0;
        for (; index <= values.Length - Vector<double>.Count; index += Vector<double>.Count)
        {
            var value = new Vector<double>(values[index..]);
            var mean = new Vector<double>(Means, index);
            Vector<double> offset = value - mean;
            mean += offset / count;
            mean.CopyTo(Means, index);
            (new Vector<double>(squares, index) + (offset * (value - mean))).CopyTo(squares, index);
        }

        for (; index < values.Length; index++)
        {
            double offset = values[index] - Means[index];
            Means[index] += offset / count;
            squares[index] += offset * (values[index] - Means[index]);
        }
    }

    public double Variance(int index) => squares[index] / (count - 1);

    public double VarianceOfMean(int index) => Variance(index) / count;
}
