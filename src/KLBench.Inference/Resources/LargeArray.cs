using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KLBench.Inference;

/// <summary>Allocates arrays of megabytes, for which faults and address translation cost as much as the arithmetic.</summary>
public static class LargeArray
{
    private const int HugePageBytes = 2 << 20;
    private const int AdviseHugePages = 14;

    /// <summary>An array with any contents. On Linux it asks for huge pages; a refusal only costs time.</summary>
    public static T[] Allocate<T>(int length)
    {
        long bytes = (long)length * Unsafe.SizeOf<T>();
        T[] array = GC.AllocateUninitializedArray<T>(length);
        if (OperatingSystem.IsLinux() && bytes >= 2 * HugePageBytes && !RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            var handle = GCHandle.Alloc(array, GCHandleType.Pinned);
            long start = handle.AddrOfPinnedObject();
            long aligned = (start + HugePageBytes - 1) / HugePageBytes * HugePageBytes;
            _ = Advise((nint)aligned, (nuint)((start + bytes - aligned) / HugePageBytes * HugePageBytes), AdviseHugePages);
            handle.Free();
        }

        return array;
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint address, nuint length, int advice);
}
