using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Where some weighted paths go: the mean and the spread of each coordinate at a few times.</summary>
internal sealed class Route
{
    private const int Times = 8;

    // In standard deviations.
    private const double SameDistance = 2;

    private readonly List<(double Mean, double Variance)> points = [];

    public Route(Paths[] chunks, Weights weights, double logZ)
    {
        LogZ = logZ;
        int steps = chunks[0].States.Count - 1;
        int dimension = chunks[0].States[0].Length / Paths.ChunkSize;
        Span<double> offsets = stackalloc double[Paths.ChunkSize];
        for (int point = 0; point < Times * dimension; point++)
        {
            (int time, int coordinate) = Math.DivRem(point, dimension);
            Span<double> Values(int chunk) =>
                new Batch(chunks[chunk].States[steps * (time + 1) / Times], Paths.ChunkSize)[coordinate];
            double mean = Enumerable.Range(0, chunks.Length).Sum(chunk => FixedOrder.Dot(weights.Of(chunk), Values(chunk)));
            double variance = 0;
            for (int chunk = 0; chunk < chunks.Length; chunk++)
            {
                TensorPrimitives.Subtract<double>(Values(chunk), mean, offsets);
                TensorPrimitives.Multiply<double>(offsets, offsets, offsets);
                variance += FixedOrder.Dot(weights.Of(chunk), offsets);
            }

            points.Add((mean, variance));
        }
    }

    /// <summary>The log of the weight that goes this way.</summary>
    public double LogZ { get; }

    public bool IsNear(Route other) => points.Zip(other.points).All(pair =>
        Math.Abs(pair.First.Mean - pair.Second.Mean) <= (SameDistance * Math.Sqrt(
            (pair.First.Variance + pair.Second.Variance) / 2)) + 1e-9);
}
