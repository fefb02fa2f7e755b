using System.Runtime.CompilerServices;

namespace KLBench.Numerics;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, 2014). Published instances are drawn from it, so its sequence must not depend on
/// the version of the runtime or of a library. Streams of one seed are independent of each other.
/// </summary>
public sealed class SeededRandom(int seed, int stream = 0)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong state = Mix(((ulong)(uint)seed << 32) | (uint)stream);

    /// <summary>A uniform number from 0 up to, but not including, 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>A uniform whole number from 0 up to, but not including, <paramref name="count"/>.</summary>
    public int Next(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong NextBits()
    {
        state += Increment;
        return Mix(state);
    }
}
