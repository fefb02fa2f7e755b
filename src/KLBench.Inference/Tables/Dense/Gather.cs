using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace KLBench.Inference;

/// <summary>
/// result[i] = Σ_k source[bases[i] + offsets[k]], by AVX-512. Each step loads a window of sixteen entries, and one permutation
/// takes a term from it for up to eight sums.
/// </summary>
internal sealed class Gather
{
    public const int Lanes = 8;
    private const int WindowLength = 16;

    // For each eight sums, where its windows end. They are those for an offset of 0.
    private readonly int[] ends;
    private readonly Window[] windows;
    private readonly int[] offsets;

    /// <param name="bases">Where each sum's first term lies.</param>
    /// <param name="offsets">Ascending from 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Gather(ReadOnlySpan<int> bases, int[] offsets)
    {
        this.offsets = offsets;
        ends = new int[(bases.Length + Lanes - 1) / Lanes];
        List<Window> found = new(2 * ends.Length);
        for (int group = 0; group < ends.Length; group++)
        {
            Cover(bases[(Lanes * group)..Math.Min(bases.Length, Lanes * (group + 1))], found);
            ends[group] = found.Count;
        }

        windows = [.. found];
        Reach = found.Max(window => window.Start) + offsets[^1] + WindowLength;
    }

    public static bool IsSupported => Avx512F.IsSupported;

    /// <summary>The entries of the source that are loaded. The last few need only exist.</summary>
    public int Reach { get; }

    /// <summary>The result is written in whole vectors, so it needs room up to a multiple of eight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<double> source, Span<double> result)
    {
        ref double first = ref MemoryMarshal.GetReference(source[..Reach]);
        Span<Vector512<double>> sums = MemoryMarshal.Cast<double, Vector512<double>>(result)[..ends.Length];
        ReadOnlySpan<Window> all = windows;
        if (offsets.Length == 1 && all.Length == sums.Length)
        {
            for (int group = 0; group < all.Length; group++)
            {
                sums[group] = Take(ref Unsafe.Add(ref first, all[group].Start), all[group].Places);
            }

            return;
        }

        for (int group = 0, next = 0; group < sums.Length; group++)
        {
            Vector512<double> sum = Vector512<double>.Zero;
            for (; next < ends[group]; next++)
            {
                ref double start = ref Unsafe.Add(ref first, all[next].Start);
                Vector512<long> places = all[next].Places;
                Vector512<double> own = Take(ref start, places);
                for (int term = 1; term < offsets.Length; term++)
                {
                    own += Take(ref Unsafe.Add(ref start, offsets[term]), places);
                }

                sum += Vector512.AndNot(own, (places >> 63).AsDouble());
            }

            sums[group] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Take(ref double start, Vector512<long> places) =>
        Avx512F.PermuteVar8x64x2(Vector512.LoadUnsafe(ref start), places, Vector512.LoadUnsafe(ref start, Lanes));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Cover(ReadOnlySpan<int> bases, List<Window> windows)
    {
        Span<long> places = stackalloc long[Lanes];
        for (int covered = 0; ;)
        {
            int start = int.MaxValue;
            foreach (int entry in bases)
            {
                start = entry >= covered && entry < start ? entry : start;
            }

            if (start == int.MaxValue)
            {
                return;
            }

            covered = start + WindowLength;
            for (int lane = 0; lane < Lanes; lane++)
            {
                places[lane] = lane < bases.Length && bases[lane] >= start && bases[lane] < covered ? bases[lane] - start : -1;
            }

            windows.Add(new Window(start, Vector512.Create<long>(places)));
        }
    }

    /// <summary>Each lane's place in the window, or −1 if it takes nothing from it.</summary>
    private readonly record struct Window(int Start, Vector512<long> Places);
}
