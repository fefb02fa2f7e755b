using System.Globalization;
using MathNet.Numerics;

namespace KLBench.Traps;

/// <summary>Double slits with rival routes, narrow and broad, near and far. The answers are in closed form.</summary>
internal static class SlitTraps
{
    public static Trap Routes(Dice dice)
    {
        (string[] words, double logZ, _) = Draw(dice.Whole(0, 1_000_000));
        return new Trap(words, logZ, ["path-integral"]);
    }

    /// <summary>The words of a command, from the problem's name on, with its true log Z and first control.</summary>
    public static (string[] Words, double LogZ, double Control) Draw(int seed)
    {
        var random = new Random(seed);
        double Uniform(double low, double high) => low + ((high - low) * random.NextDouble());
        double Pick(params double[] values) => values[random.Next(values.Length)];
        var (start, alpha, nu, duration) = (Math.Round(Uniform(-3, 3), 2), Pick(1, 10, 100), Pick(0.3, 1, 2), Pick(1, 2, 4));
        var (mean, deviation) = Crossing(start, alpha, nu * duration / 2);

        // An opening z deviations out and w wide weighs about w e^(−z²/2). Each gets a width that brings it near one level.
        var level = Uniform(3, 20);
        var edges = new List<double>();
        var places = Enumerable.Range(0, (int)Pick(2, 2, 3, 5, 12, 40)).Select(_ => Uniform(-1, 1) * (Math.Sqrt(2 * level) + 1));
        foreach (var z in places.Order())
        {
            var width = deviation * Math.Min(2, Math.Exp((z * z / 2) - level + Uniform(-2, 2)));
            var low = mean + (deviation * z) - (z < 0 ? width : 0);
            if (edges.Count == 0 || low > edges[^1])
            {
                edges.AddRange(low, low + width);
            }
        }

        static string Text(double value) => value.ToString("R", CultureInfo.InvariantCulture);
        string[] words =
        [
            "double-slit", $"start={Text(start)}", $"alpha={Text(alpha)}", $"nu={Text(nu)}", $"T={Text(duration)}",
            $"steps={Text(Pick(2, 4, 10, 20, 100))}", $"openings={string.Join(',', edges.Select(Text))}",
        ];
        var (logZ, control) = Solve(start, alpha, nu, duration, edges);
        return (words, logZ, control);
    }

    /// <summary>
    /// Z is that without the wall, times the chance that its optimal paths cross in an opening. The optimal paths are straight
    /// on average up to the wall, so u is the mean distance to the crossing over the time, for any number of steps.
    /// </summary>
    public static (double LogZ, double Control) Solve(
        double start, double alpha, double nu, double duration, IEnumerable<double> edges)
    {
        var (mean, deviation) = Crossing(start, alpha, nu * duration / 2);
        var parts = edges.Chunk(2)
            .Select(ends => Integrate((ends[0] - mean) / deviation, (ends[1] - ends[0]) / deviation))
            .ToArray();
        var mass = parts.Sum(part => part.Mass);
        var spread = 1 + (alpha * nu * duration);
        var logZ = Math.Log(mass) - (Math.Log(spread) / 2) - (alpha * start * start / (2 * spread));
        return (logZ, (mean + (deviation * parts.Sum(part => part.Moment) / mass) - start) / (duration / 2));
    }

    /// <summary>Where the optimal paths would be at half time, without the wall.</summary>
    private static (double Mean, double Deviation) Crossing(double start, double alpha, double halfVariance)
    {
        var shrinkage = (1 + (alpha * halfVariance)) / (1 + (2 * alpha * halfVariance));
        return (shrinkage * start, Math.Sqrt(shrinkage * halfVariance));
    }

    /// <summary>∫ φ(z) dz and ∫ z φ(z) dz over an interval, for the standard normal density φ, out to 37 deviations.</summary>
    private static (double Mass, double Moment) Integrate(double low, double width)
    {
        static double Density(double z) => Math.Exp(-z * z / 2) / Math.Sqrt(2 * Math.PI);
        static double Tail(double z) => SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2;
        var (middle, high) = (low + (width / 2), low + width);
        return width < 1e-5
            ? (width * Density(middle), width * middle * Density(middle))
            : (middle > 0 ? Tail(low) - Tail(high) : Tail(-high) - Tail(-low), Density(low) - Density(high));
    }
}
