using System.Runtime.CompilerServices;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Operations on runs of weights.</summary>
public static class WeightSpan
{
    /// <summary>The sum of the weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sum<T>(ReadOnlySpan<T> weights)
        where T : struct, IWeight<T>
    {
        T sum = default;
        foreach (T weight in weights)
        {
            sum += weight;
        }

        return sum;
    }

    /// <summary>Writes the weights divided by their sum; all zeros if the sum is zero.</summary>
    public static void ToProbabilities<T>(ReadOnlySpan<T> weights, Span<double> probabilities)
        where T : struct, IWeight<T>
    {
        T sum = Sum(weights);
        for (int index = 0; index < weights.Length; index++)
        {
            probabilities[index] = sum.IsZero ? 0 : (weights[index] / sum).ToDouble();
        }
    }

    /// <summary>Writes exp(log weight − largest), and returns the largest log weight, which must be finite.</summary>
    public static double ExpScaled<T>(ReadOnlySpan<double> logWeights, Span<T> weights)
        where T : struct, IWeight<T>
    {
        double largest = double.NegativeInfinity;
        foreach (double logWeight in logWeights)
        {
            largest = Math.Max(largest, logWeight);
        }

        for (int index = 0; index < logWeights.Length; index++)
        {
            weights[index] = T.Exp(logWeights[index] - largest);
        }

        return largest;
    }
}
