using System.Numerics.Tensors;

namespace KLBench.Inference;

public static class LogDomain
{
    /// <summary>The log of the sum of the exponentials.</summary>
    public static double Sum(ReadOnlySpan<double> logs)
    {
        double largest = TensorPrimitives.Max(logs);
        double sum = 0;
        foreach (double log in logs)
        {
            sum += Math.Exp(log - largest);
        }

        return double.IsFinite(largest) ? largest + Math.Log(sum) : largest;
    }

    /// <summary>Shifts log weights so that their exponentials sum to 1.</summary>
    public static void Normalize(Span<double> logs)
    {
        double largest = TensorPrimitives.Max<double>(logs);
        double sum = 0;
        foreach (ref double log in logs)
        {
            log -= largest;
            sum += Math.Exp(log);
        }

        TensorPrimitives.Subtract(logs, Math.Log(sum), logs);
    }
}
