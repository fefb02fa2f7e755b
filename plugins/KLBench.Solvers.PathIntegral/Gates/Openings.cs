using MathNet.Numerics;

namespace KLBench.Solvers.PathIntegral;

/// <summary>The intervals that one coordinate is confined to at one step, and a Gaussian that is cut down to them.</summary>
internal sealed class Openings
{
    // In nats: an interval this much less likely than another is left out of their sum.
    private const double Negligible = 30;

    // In standard deviations: beyond this, a tail's probability is out of a double's range.
    private const double FarTail = 35;

    private static readonly double LogPeak = -Math.Log(2 * Math.PI) / 2;

    private readonly double[] lows;
    private readonly double[] highs;

    /// <summary>The gates' shadows on a coordinate, joined where they overlap.</summary>
    public Openings(IEnumerable<Gate> gates, int coordinate)
    {
        var joined = new List<(double Low, double High)>();
        foreach (Gate gate in gates.OrderBy(gate => gate.Low[coordinate]))
        {
            if (joined.Count > 0 && gate.Low[coordinate] <= joined[^1].High)
            {
                joined[^1] = (joined[^1].Low, Math.Max(joined[^1].High, gate.High[coordinate]));
            }
            else
            {
                joined.Add((gate.Low[coordinate], gate.High[coordinate]));
            }
        }

        (Step, Coordinate) = (gates.First().Step, coordinate);
        lows = [.. joined.Select(interval => interval.Low)];
        highs = [.. joined.Select(interval => interval.High)];
    }

    public int Step { get; }

    public int Coordinate { get; }

    public bool IsEverything => lows[0] == double.NegativeInfinity && highs[0] == double.PositiveInfinity;

    public bool Contains(double value) => FirstAbove(value) is var index && index < lows.Length && lows[index] <= value;

    /// <summary>The log of a Gaussian's probability of falling inside.</summary>
    public double LogMass(double mean, double deviation) => Weigh(mean, deviation).LogMass;

    /// <summary>Where a draw of the whole Gaussian goes in the cut one. Both are in standard deviations from the mean.</summary>
    public double Confine(double draw, double mean, double deviation)
    {
        (int index, int last, double logMass) = Weigh(mean, deviation);
        double rank = Math.Exp(LogTail(-draw));
        double share = Math.Exp(LogMassOf(index, mean, deviation) - logMass);
        while (rank >= share && index < last)
        {
            rank -= share;
            share = Math.Exp(LogMassOf(++index, mean, deviation) - logMass);
        }

        (double near, double width, int sign) = Standardise(index, mean, deviation);
        return sign * Quantile(near, width, Math.Clamp(rank / share, 0, 1));
    }

    /// <summary>log P(z' > z).</summary>
    private static double LogTail(double z) => z < FarTail
        ? Math.Log(SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2)
        : LogPeak - (z * z / 2) - Math.Log(z + (1 / (z + (2 / z))));

    /// <summary>Across so short an interval the density is constant, and a difference of tails has no digits left.</summary>
    private static bool IsFlat(double near, double width) => width * (1 + Math.Abs(near)) < 1e-4;

    private static double Quantile(double near, double width, double rank)
    {
        if (IsFlat(near, width))
        {
            return near + (rank * width);
        }

        double logTail = LogTail(near);
        double wanted = logTail + Math.Log(1 - (rank * (1 - Math.Exp(LogTail(near + width) - logTail))));
        if (wanted > -FarTail * FarTail / 2)
        {
            return Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * Math.Exp(wanted));
        }

        // Newton's method, from the tail's leading term.
        double z = Math.Sqrt((near * near) + (2 * (logTail - wanted)));
        return z + ((LogTail(z) - wanted) / (z + (1 / z)));
    }

    private int FirstAbove(double value) => Array.BinarySearch(highs, value) is var index && index < 0 ? ~index : index;

    /// <summary>An interval in standard deviations, mirrored if need be so that most of it lies above the mean.</summary>
    private (double Near, double Width, int Sign) Standardise(int index, double mean, double deviation)
    {
        int sign = highs[index] - mean > mean - lows[index] ? 1 : -1;
        double near = sign > 0 ? lows[index] - mean : mean - highs[index];
        return (near / deviation, (highs[index] - lows[index]) / deviation, sign);
    }

    private double LogMassOf(int index, double mean, double deviation)
    {
        (double near, double width, _) = Standardise(index, mean, deviation);
        if (IsFlat(near, width))
        {
            return Math.Log(width) + LogPeak - (near * (near + width) / 2);
        }

        double logTail = LogTail(near);
        return logTail + Math.Log(1 - Math.Exp(LogTail(near + width) - logTail));
    }

    /// <summary>Sums outwards from the mean, until all that lies beyond is negligible.</summary>
    private (int First, int Last, double LogMass) Weigh(double mean, double deviation)
    {
        int first = Math.Min(FirstAbove(mean), lows.Length - 1);
        int last = first;
        double scale = LogMassOf(first, mean, deviation);
        double sum = 1;
        bool Matters(double end) => (end - mean) * (end - mean) < 2 * (Negligible - scale) * deviation * deviation;
        void Add(double log)
        {
            sum = log > scale ? (sum * Math.Exp(scale - log)) + 1 : sum + Math.Exp(log - scale);
            scale = Math.Max(scale, log);
        }

        while (first > 0 && Matters(highs[first - 1]))
        {
            Add(LogMassOf(--first, mean, deviation));
        }

        while (last + 1 < lows.Length && Matters(lows[last + 1]))
        {
            Add(LogMassOf(++last, mean, deviation));
        }

        return (first, last, scale + Math.Log(sum));
    }
}
