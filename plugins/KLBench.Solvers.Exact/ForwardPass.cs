using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>p_t(x) = a_t(x) z_t(x) / Z by coordinate, where a_{t+1}(x') = Σ_x a_t(x) e^{−R(x,t)} q_t(x'|x).</summary>
internal sealed class ForwardPass(Space space, Recursion recursion, Checkpoints messages, SolverContext context)
{
    /// <summary>Doubles will do unless weight is lost to underflow, which shows as probabilities that do not sum to 1.</summary>
    private const double MostLost = 1e-12;

    private readonly CoordinateMarginals coordinates = new(space);
    private readonly double[] products = LargeArray.Allocate<double>(space.LargestCount);
    private readonly int start = space.IndexOf(0, [.. space.Chain.Start]);

    public double[][][] Marginals()
    {
        // The recursion may need its own vectors at any read, to make a message again.
        return RunPlainly() ?? RunWidely(messages.KeepsAll ? recursion.WideVectors.Second : new Wide[space.LargestCount]);
    }

    private double[][][]? RunPlainly()
    {
        var marginals = new double[space.Chain.Horizon + 1][][];
        Plain[] reaching = LargeArray.Allocate<Plain>(space.LargestCount);
        Plain[] spare = LargeArray.Allocate<Plain>(space.LargestCount);
        Array.Clear(reaching);
        reaching[start] = Plain.One;
        Wide scale = Wide.One / messages.At(0)[start];
        for (int time = 0; time < marginals.Length; time++)
        {
            (Message message, Message? weights) = Read(time);
            double largest = Extremes.Of(MemoryMarshal.Cast<Plain, double>(reaching.AsSpan(0, message.Count))).Largest;
            if (message.HoldsLogs || weights is { HoldsLogs: true } || largest < Message.Bottom)
            {
                return null;
            }

            Threads.ForRanges(context, message.Count, (first, end) =>
            {
                Span<double> own = MemoryMarshal.Cast<Plain, double>(reaching.AsSpan(first..end));
                Runs.Multiply(1 / largest, own, message.Values[first..end], products.AsSpan(first..end));
                if (weights is not null)
                {
                    Runs.Multiply(1 / largest, own, weights.Values[first..end], own);
                }
            });
            scale *= Wide.From(largest);
            marginals[time] = coordinates.Of(products.AsSpan(0, message.Count), out double total);
            if (Math.Abs((Wide.From(total) * scale * message.Scale).Log()) > MostLost)
            {
                return null;
            }

            if (weights is not null)
            {
                scale *= weights.Scale;
                (reaching, spare) = space.PushForward(time, reaching, spare);
            }
        }

        return marginals;
    }

    private double[][][] RunWidely(Wide[] reaching)
    {
        var marginals = new double[space.Chain.Horizon + 1][][];
        Array.Clear(reaching);
        reaching[start] = Wide.One / messages.At(0)[start];
        for (int time = 0; time < marginals.Length; time++)
        {
            (Message message, Message? weights) = Read(time);
            Threads.ForRanges(context, message.Count, (first, end) =>
            {
                for (int index = first; index < end; index++)
                {
                    products[index] = reaching[index].IsZero ? 0 : (reaching[index] * message[index]).ToDouble();
                    reaching[index] = reaching[index].IsZero || weights is null ? default : reaching[index] * weights[index];
                }
            });
            marginals[time] = coordinates.Of(products.AsSpan(0, message.Count), out _);
            if (weights is not null)
            {
                space.PushForward(time, reaching, recursion.WideVectors.First).Result.AsSpan(0, space.Count(time + 1))
                    .CopyTo(reaching);
            }
        }

        return marginals;
    }

    private (Message Message, Message? Weights) Read(int time)
    {
        context.Progress("forward pass", (double)time / space.Chain.Horizon);
        return (messages.At(time), time < space.Chain.Horizon ? recursion.WeightsAt(time) : null);
    }
}
