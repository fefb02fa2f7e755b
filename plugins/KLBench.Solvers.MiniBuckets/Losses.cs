using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// What a pass may have lost by thinning. A particle's weight includes a bound on all that can follow from it, so the dropped
/// weights bound the loss for certain. The surprise says whether those that survived can stand in for them.
/// </summary>
internal sealed class Losses(int particles, int children)
{
    // A weight below this is about to lose its digits. It is dropped unseen, and is taken to be this.
    public const double Underflow = 1e-280;

    // For each particle: −log of the least share that its ancestors had when others were dropped, as a mean over its paths.
    private readonly double[] surprises = new double[particles];
    private readonly double[] next = new double[children];
    private readonly double[] logs = new double[particles];
    private double largestFall;

    /// <summary>The log of the dropped weight, less the upper bound.</summary>
    public double LogDropped { get; private set; } = double.NegativeInfinity;

    /// <summary>
    /// At the end: by how many nats the guide misjudged the paths that turned out to matter. Samples can make up for about the
    /// log of their number (Chatterjee and Diaconis, 2018).
    /// </summary>
    public double Surprise => Math.Max(largestFall, surprises[0]);

    public void Open(int child) => next[child] = 0;

    public void Inherit(int child, int parent, double weight) => next[child] += weight * surprises[parent];

    /// <summary>Before thinning, with the children's weights and the log of their parents' total in the same unit.</summary>
    public void Weigh(ReadOnlySpan<double> weights, double logBefore)
    {
        largestFall = Math.Max(largestFall, logBefore - Math.Log(TensorPrimitives.Sum(weights)));
        TensorPrimitives.Divide(next.AsSpan(0, weights.Length), weights, next);
    }

    /// <summary>After thinning: the weights, the same without what thinning added, and the log of their unit.</summary>
    public void Settle(ReadOnlySpan<double> weights, ReadOnlySpan<double> certain, double logUnit)
    {
        (double dropped, double total, int kept) = (Underflow * next.Length, 0, 0);
        for (int child = 0; child < weights.Length; child++)
        {
            if (weights[child] > 0)
            {
                (surprises[kept], logs[kept]) = (next[child], weights[child]);
                total += weights[child];
                kept++;
            }
            else
            {
                dropped += certain[child];
            }
        }

        LogDropped = LogDomain.Sum([LogDropped, logUnit + Math.Log(dropped)]);
        if (kept < weights.Length)
        {
            Span<double> own = logs.AsSpan(0, kept);
            TensorPrimitives.Log(own, own);
            TensorPrimitives.Subtract(Math.Log(total), own, own);
            TensorPrimitives.Max(surprises.AsSpan(0, kept), own, surprises);
        }
    }
}
