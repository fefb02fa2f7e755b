using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace KLBench.Inference;

public static class Cache
{
    /// <summary>Asks the processor to fetch what will soon be read. Any address is harmless.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch<T>(ref T value)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref value));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(Span<double> values)
    {
        const int PerLine = 8;
        for (int index = 0; index < values.Length; index += PerLine)
        {
            Prefetch(ref values[index]);
        }
    }
}
