using System.Globalization;
using MathNet.Numerics;

namespace KLBench.Tests;

/// <summary>log Z of the one-dimensional diffusions, from the line that names an instance.</summary>
internal static class ClosedForm
{
    public static double LogZ(string line)
    {
        var given = line.Split(' ').Skip(1).Select(word => word.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);
        double[] List(string key, string fallback) =>
            [.. given.GetValueOrDefault(key, fallback).Split(',')
                .Select(item => double.Parse(item, CultureInfo.InvariantCulture))];
        double Get(string key, string fallback) => List(key, fallback)[0];
        var (alpha, nu, duration) = (Get("alpha", "10"), Get("nu", "1"), Get("T", "2"));
        if (line.StartsWith("double-slit", StringComparison.Ordinal))
        {
            return Slits(Get("start", "0"), alpha, nu * duration / 2, List("openings", "-6,-4,6,8"));
        }

        // Each coordinate's cost-to-go is p x²/2 + c.
        var dt = duration / Get("steps", "100");
        var (p, c) = (alpha, 0.0);
        for (var step = 0; step < Get("steps", "100"); step++)
        {
            c += Math.Log(1 + (nu * dt * p)) / 2;
            p = (Get("beta", "0") * dt) + (Math.Pow(1 + (Get("drift", "0") * dt), 2) * p / (1 + (nu * dt * p)));
        }

        return -List("start", "1").Sum(x => c + (p * x * x / 2));
    }

    /// <summary>Z without the wall, times the chance that its optimal paths are in an opening.</summary>
    private static double Slits(double start, double alpha, double halfVariance, double[] edges)
    {
        var spread = 1 + (2 * alpha * halfVariance);
        var variance = halfVariance * (1 + (alpha * halfVariance)) / spread;
        var mean = variance * start / halfVariance;
        return -(Math.Log(spread) / 2) - (alpha * start * start / (2 * spread))
            + Trajectories.LogSum(edges.Select(edge => (edge - mean) / Math.Sqrt(variance)).Chunk(2).Select(ends =>
            {
                var (near, far) = ends.Sum() > 0 ? (ends[0], ends[1]) : (-ends[1], -ends[0]);
                return LogTail(near) + Math.Log(1 - Math.Exp(LogTail(far) - LogTail(near)));
            }));
    }

    private static double LogTail(double z) => z < 30
        ? Math.Log(SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2)
        : -(z * z / 2) - Math.Log(Math.Sqrt(2 * Math.PI) * (z + (1 / (z + (2 / z)))));
}
