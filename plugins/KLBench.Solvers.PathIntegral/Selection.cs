using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Resamples a chunk's pairs of paths by their prospects, so that the dead and the light make way for copies of the heavy.
/// Each weight is divided by its expected number of copies, so Z stays unbiased whatever the prospects are.
/// </summary>
internal static class Selection
{
    private const int Pairs = Paths.ChunkSize / 2;
    private const double EvenShare = 0.9;

    // Prospects may be wrong, so thinning never makes a path more than this many times as heavy.
    private const double MostThinning = 4;

    /// <summary>The parent of each pair, or null if the prospects are even enough.</summary>
    /// <param name="logProspects">Each path's expected final weight, or NaN where that is not known.</param>
    /// <param name="logFactors">What makes up for each path's resampling so far. It is brought up to date.</param>
    /// <param name="random">The chunk's own stream.</param>
    public static int[]? Choose(double[] logProspects, double[] logFactors, SeededRandom random)
    {
        double largest = logProspects.Max();
        double[] prospects = Array.ConvertAll(logProspects, log => Math.Exp(log - largest));
        (double known, int count) = (0, 0);
        foreach (double prospect in prospects)
        {
            (known, count) = prospect >= 0 ? (known + prospect, count + 1) : (known, count);
        }

        var copies = new double[Pairs];
        for (int pair = 0; pair < Pairs; pair++)
        {
            bool isAlive = !double.IsNegativeInfinity(Math.Max(logProspects[pair], logProspects[Pairs + pair]));
            double wanted = (prospects[pair] + prospects[Pairs + pair]) * count / known / 2;
            copies[pair] = isAlive ? Math.Max(double.IsNaN(wanted) ? 1 : wanted, Math.Exp(logFactors[pair]) / MostThinning) : 0;
        }

        double sum = FixedOrder.Sum(copies);
        if (!(sum * sum < EvenShare * Pairs * FixedOrder.Dot(copies, copies)))
        {
            return null;
        }

        var parents = new int[Pairs];
        (int next, double position) = (0, random.NextDouble());
        for (int pair = 0; pair < Pairs; pair++)
        {
            double expected = copies[pair] * Pairs / sum;
            logFactors[pair] = logFactors[Pairs + pair] -= expected > 0 ? Math.Log(expected) : 0;
            for (position += expected; position >= 1 && next < Pairs; position--)
            {
                parents[next++] = pair;
            }
        }

        return parents;
    }

    /// <summary>Gives each pair in a batch its parent's values.</summary>
    public static void Inherit<T>(int[] parents, T[] batch)
        where T : unmanaged
    {
        Span<T> old = stackalloc T[Pairs];
        for (int start = 0; start < batch.Length; start += Pairs)
        {
            Span<T> half = batch.AsSpan(start, Pairs);
            half.CopyTo(old);
            for (int pair = 0; pair < Pairs; pair++)
            {
                half[pair] = old[parents[pair]];
            }
        }
    }
}
