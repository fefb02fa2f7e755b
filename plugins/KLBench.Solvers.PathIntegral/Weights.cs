using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.PathIntegral;

/// <summary>The weights of some chunks' paths, scaled to sum to 1.</summary>
internal sealed class Weights
{
    public Weights(params Paths[] chunks)
        : this(LogsOf(chunks, mostHits: 0), power: 1)
    {
    }

    private Weights(double[] logs, double power)
    {
        double largest = TensorPrimitives.Max<double>(logs);
        Values = new double[logs.Length];
        LogMean = largest;
        if (double.IsNegativeInfinity(largest))
        {
            return;
        }

        // The vectorised exponential rounds differently next to an underflow, and so depends on where the array lies.
        for (int path = 0; path < logs.Length; path++)
        {
            Values[path] = Math.Exp(power * (logs[path] - largest));
        }

        double sum = FixedOrder.Sum(Values);
        TensorPrimitives.Divide<double>(Values, sum, Values);
        LogMean += Math.Log(sum / logs.Length);
        EffectiveSize = 1 / FixedOrder.Dot(Values, Values);
    }

    public double[] Values { get; }

    /// <summary>The log of their mean before scaling.</summary>
    public double LogMean { get; }

    /// <summary>(Σw)² / Σw², and 0 if no path has weight.</summary>
    public double EffectiveSize { get; }

    /// <summary>
    /// Weights to learn from: raised to a power below 1, if need be, so that enough paths count. Where none gets through,
    /// those with the fewest forbidden states count.
    /// </summary>
    public static Weights Tempered(Paths[] chunks)
    {
        const int Nearest = 8;
        const double CountedShare = 0.1;
        const double FewestCounted = 25;
        bool isThrough = chunks.Any(chunk => chunk.Hits.Contains(0));
        double[] logs = LogsOf(chunks, isThrough ? 0 : chunks.SelectMany(chunk => chunk.Hits).Order().ElementAt(Nearest));
        int count = logs.Count(double.IsFinite);
        double wanted = Math.Min(count / 2.0, Math.Max(CountedShare * count, FewestCounted));
        var weights = new Weights(logs, 1);
        for (double power = 0.6; weights.EffectiveSize < wanted && power > 1e-12; power *= 0.6)
        {
            weights = new Weights(logs, power);
        }

        return weights;
    }

    public static Weights Heaviest(Paths[] chunks) => new(LogsOf(chunks, mostHits: 0), power: 1e6);

    public ReadOnlySpan<double> Of(int chunk) => Values.AsSpan(chunk * Paths.ChunkSize, Paths.ChunkSize);

    private static double[] LogsOf(Paths[] chunks, double mostHits)
    {
        var logs = new double[chunks.Length * Paths.ChunkSize];
        for (int index = 0; index < logs.Length; index++)
        {
            (int chunk, int path) = Math.DivRem(index, Paths.ChunkSize);
            logs[index] = chunks[chunk].Hits[path] <= mostHits ? chunks[chunk].LogWeights[path] : double.NegativeInfinity;
        }

        return logs;
    }
}
