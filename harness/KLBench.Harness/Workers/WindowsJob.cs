using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace KLBench.Harness;

/// <summary>A job object around this process, so that its children end with it, share its limit, and are accounted for.</summary>
[SupportedOSPlatform("windows")]
internal static partial class WindowsJob
{
    private const int BasicAccounting = 1;
    private const int ExtendedLimits = 9;
    private const long LimitJobMemory = 0x200;
    private const long KillOnClose = 0x2000;

    private static nint job;

    public static void Enter(long memoryBytes)
    {
        job = CreateJobObjectW(0, 0);

        // JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, with LimitFlags and JobMemoryLimit set.
        Span<long> limits = stackalloc long[18];
        limits.Clear();
        (limits[2], limits[15]) = (LimitJobMemory | KillOnClose, memoryBytes);
        _ = SetInformationJobObject(job, ExtendedLimits, limits, limits.Length * sizeof(long));
        _ = AssignProcessToJobObject(job, -1);
    }

    /// <summary>The user and kernel time of all processes that have been in the job, or null outside one.</summary>
    public static double? CpuSeconds()
    {
        Span<long> accounts = stackalloc long[6];
        bool isKnown = job != 0
            && QueryInformationJobObject(job, BasicAccounting, accounts, accounts.Length * sizeof(long), 0) != 0;
        return isKnown ? TimeSpan.FromTicks(accounts[0] + accounts[1]).TotalSeconds : null;
    }

    [LibraryImport("kernel32")]
    private static partial nint CreateJobObjectW(nint attributes, nint name);

    [LibraryImport("kernel32")]
    private static partial int AssignProcessToJobObject(nint job, nint process);

    [LibraryImport("kernel32")]
    private static partial int SetInformationJobObject(nint job, int kind, Span<long> information, int length);

    [LibraryImport("kernel32")]
    private static partial int QueryInformationJobObject(nint job, int kind, Span<long> information, int length, nint returned);
}
