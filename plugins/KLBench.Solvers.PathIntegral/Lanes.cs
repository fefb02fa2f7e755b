using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KLBench.Numerics;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Loops over a chunk: a whole number of vectors, too short for the library's loops to pay.</summary>
internal static class Lanes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<double>> Of(Span<double> chunk) => MemoryMarshal.Cast<double, Vector<double>>(chunk);

    public static void Fill(double value, Span<double> result)
    {
        var values = new Vector<double>(value);
        foreach (ref Vector<double> lane in Of(result))
        {
            lane = values;
        }
    }

    public static void AddScaled(Span<double> chunk, double factor, Span<double> result)
    {
        Span<Vector<double>> terms = Of(factor == 0 ? [] : chunk);
        Span<Vector<double>> sums = Of(result)[..terms.Length];
        var factors = new Vector<double>(factor);
        for (int lane = 0; lane < terms.Length; lane++)
        {
            sums[lane] += factors * terms[lane];
        }
    }

    /// <summary>Box and Muller's transform, of the first half's radii and the second half's angles.</summary>
    public static void FillNormal(Span<double> chunk, double deviation, SeededRandom random)
    {
        foreach (ref double uniform in chunk)
        {
            uniform = 1 - random.NextDouble();
        }

        Span<Vector<double>> first = Of(chunk[..(chunk.Length / 2)]);
        Span<Vector<double>> second = Of(chunk[(chunk.Length / 2)..]);
        for (int lane = 0; lane < first.Length; lane++)
        {
            Vector<double> radii = Vector.SquareRoot(-2 * deviation * deviation * Vector.Log(first[lane]));
            (Vector<double> sines, Vector<double> cosines) = Vector.SinCos(2 * Math.PI * second[lane]);
            (first[lane], second[lane]) = (radii * sines, radii * cosines);
        }
    }
}
