using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.PathIntegral;

/// <summary>The weights of some chunks' paths, raised to a power and scaled to sum to 1.</summary>
internal sealed class Weights
{
    public Weights(IEnumerable<Paths> chunks, double power = 1)
    {
        double[] logs = [.. chunks.SelectMany(chunk => chunk.LogWeights)];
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

        double sum = Values.Sum();
        TensorPrimitives.Divide<double>(Values, sum, Values);
        LogMean += Math.Log(sum / logs.Length);
        EffectiveSize = 1 / FixedOrder.Dot(Values, Values);
    }

    public double[] Values { get; }

    /// <summary>The estimate of log Z, if the power is 1.</summary>
    public double LogMean { get; }

    /// <summary>(Σw)² / Σw², and 0 if no path has weight.</summary>
    public double EffectiveSize { get; }

    /// <summary>The weights, flattened just enough for a share of the paths with any weight to count.</summary>
    public static Weights Tempered(Paths[] chunks, double share)
    {
        double wanted = share * chunks.Sum(chunk => chunk.LogWeights.Count(double.IsFinite));
        var weights = new Weights(chunks);
        for (double power = 0.5; weights.EffectiveSize < wanted && power > 1e-12; power /= 2)
        {
            weights = new Weights(chunks, power);
        }

        return weights;
    }

    public ReadOnlySpan<double> Of(int chunk) => Values.AsSpan(chunk * Paths.ChunkSize, Paths.ChunkSize);
}
