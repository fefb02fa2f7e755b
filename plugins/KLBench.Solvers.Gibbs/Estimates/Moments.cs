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
        for (int index = 0; index < values.Length; index++)
        {
            double offset = values[index] - Means[index];
            Means[index] += offset / count;
            squares[index] += offset * (values[index] - Means[index]);
        }
    }

    public double Variance(int index) => squares[index] / (count - 1);

    public double VarianceOfMean(int index) => Variance(index) / count;
}
