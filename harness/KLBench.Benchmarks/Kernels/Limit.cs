using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KLBench.Inference;

namespace KLBench.Benchmarks;

/// <summary>
/// The least time that one core needs for a kernel's traffic or arithmetic. Each suite has the kernel as its baseline, so the
/// ratio that is printed for the limit is the share of it that the kernel reaches.
/// </summary>
internal static class Limit
{
    private const int Lanes = 8;

    // Far larger than any cache.
    private static readonly Lazy<double[]> Memory = new(() =>
    {
        double[] values = LargeArray.Allocate<double>(1 << 26);
        Array.Fill(values, 1);
        return values;
    });

    // Where the last reading of memory ended, so that the next finds nothing in the cache.
    private static int next;

    /// <summary>Reads so many bytes in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Stream(double bytes)
    {
        ReadOnlySpan<Vector512<double>> all = MemoryMarshal.Cast<double, Vector512<double>>(Memory.Value);
        Vector512<double> sum = Vector512<double>.Zero;
        for (long left = (long)bytes / (Lanes * sizeof(double)); left > 0;)
        {
            ReadOnlySpan<Vector512<double>> run = all.Slice(next, (int)Math.Min(left, all.Length - next));
            foreach (Vector512<double> lanes in run)
            {
                sum += lanes;
            }

            next = (next + run.Length) % all.Length;
            left -= run.Length;
        }

        return Vector512.Sum(sum);
    }

    /// <summary>Reads so many scattered places, none of which waits for another, in a table of 32 MB.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Scatter(double count)
    {
        const int Bits = 22;
        double[] table = Memory.Value;
        double sum = 0;
        for (ulong read = 0; read < (ulong)count; read++)
        {
            sum += table[(read * read * 0x9E3779B97F4A7C15) >> (64 - Bits)];
        }

        return sum;
    }

    /// <summary>Multiplies and adds so many times, in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double MultiplyAdd(double count)
    {
        const int Chains = 8;
        var half = Vector512.Create(0.5);
        Vector512<double> a = half * count, b = a + a, c = b + a, d = c + a, e = d + a, f = e + a, g = f + a, h = g + a;
        for (long left = (long)count / (Chains * Lanes); left > 0; left--)
        {
            a = Vector512.MultiplyAddEstimate(a, half, half);
            b = Vector512.MultiplyAddEstimate(b, half, half);
            c = Vector512.MultiplyAddEstimate(c, half, half);
            d = Vector512.MultiplyAddEstimate(d, half, half);
            e = Vector512.MultiplyAddEstimate(e, half, half);
            f = Vector512.MultiplyAddEstimate(f, half, half);
            g = Vector512.MultiplyAddEstimate(g, half, half);
            h = Vector512.MultiplyAddEstimate(h, half, half);
        }

        return Vector512.Sum(a + b + c + d + e + f + g + h);
    }

    /// <summary>Takes so many exponentials and logarithms, in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Transcend(double exponentials, double logarithms)
    {
        Vector512<double> sum = Vector512<double>.Zero;
        for (long left = (long)exponentials / Lanes; left > 0; left--)
        {
            sum += Vector512.Exp(Vector512.Create(-1e-6 * left));
        }

        for (long left = (long)logarithms / Lanes; left > 0; left--)
        {
            sum += Vector512.Log(Vector512.Create((double)left));
        }

        return Vector512.Sum(sum);
    }
}
