using System.Numerics.Tensors;

namespace KLBench.Solvers.ClusterVariation;

internal static class LogDomain
{
    /// <summary>Shifts finite log weights so that their exponentials sum to 1.</summary>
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
