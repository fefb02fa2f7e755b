using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Thins weighted particles to about a given number, and leaves every expectation as it was (Fearnhead and Clifford, 2003).
/// </summary>
public static class Resampling
{
    /// <summary>
    /// A weight above a threshold stays. Any other is raised to the threshold with a probability in proportion to it, and else
    /// becomes zero. The draws are systematic, so neighbours are seldom dropped together.
    /// </summary>
    public static void Thin(Span<double> weights, int most, SeededRandom random)
    {
        if (weights.Length <= most)
        {
            return;
        }

        double threshold = Threshold(weights, most);
        double running = random.NextDouble() * threshold;
        foreach (ref double weight in weights)
        {
            if (weight < threshold)
            {
                running += weight;
                weight = running >= threshold ? threshold : 0;
                running -= weight;
            }
        }
    }

    /// <summary>The c for which Σ min(1, w / c) is nearly the number wanted, and never above it.</summary>
    public static double Threshold(ReadOnlySpan<double> weights, int most)
    {
        const int MostRounds = 12;
        const double Tolerance = 0.9;
        double threshold = double.PositiveInfinity;
        for (int round = 0; round < MostRounds; round++)
        {
            (double light, int heavy) = (0, 0);
            foreach (double weight in weights)
            {
                light += weight < threshold ? weight : 0;
                heavy += weight < threshold ? 0 : 1;
            }

            // Rounded up, since among subnormal weights a quotient that is rounded down lets far too many through.
            double next = light > 0 ? Math.BitIncrement(light / Math.Max(1, most - heavy)) : 0;
            if (!(next < Tolerance * threshold) || next == 0)
            {
                return next > 0 ? next : threshold;
            }

            threshold = next;
        }

        return threshold;
    }
}
