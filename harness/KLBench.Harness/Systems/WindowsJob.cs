using System.Diagnostics;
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

    /// <summary>The user and kernel time of the other processes that have been in the job.</summary>
    private static double ChildSeconds()
    {
        // JOBOBJECT_BASIC_ACCOUNTING_INFORMATION: two times first, and TotalProcesses in the high half of the fifth word.
        Span<long> accounts = stackalloc long[6];
        bool isKnown = job != 0
            && QueryInformationJobObject(job, BasicAccounting, accounts, accounts.Length * sizeof(long), 0) != 0;
        TimeSpan others = TimeSpan.FromTicks(accounts[0] + accounts[1]) - Environment.CpuUsage.TotalTime;
        return isKnown && accounts[4] >> 32 > 1 ? Math.Max(0, others.TotalSeconds) : 0;
    }

    [LibraryImport("kernel32")]
    private static partial int QueryProcessCycleTime(nint process, out ulong cycles);

    [LibraryImport("kernel32")]
    private static partial int QueryThreadCycleTime(nint thread, out ulong cycles);

    [LibraryImport("kernel32")]
    private static partial nint CreateJobObjectW(nint attributes, nint name);

    [LibraryImport("kernel32")]
    private static partial int AssignProcessToJobObject(nint job, nint process);

    [LibraryImport("kernel32")]
    private static partial int SetInformationJobObject(nint job, int kind, Span<long> information, int length);

    [LibraryImport("kernel32")]
    private static partial int QueryInformationJobObject(nint job, int kind, Span<long> information, int length, nint returned);

    /// <summary>The handles −1 and −2 stand for this process and this thread.</summary>
    internal sealed class Counters : ICycleCounters
    {
        public double ProcessCycles => QueryProcessCycleTime(-1, out ulong cycles) != 0 ? cycles : 0;

        public double ThreadCycles => QueryThreadCycleTime(-2, out ulong cycles) != 0 ? cycles : 0;

        public double WallSeconds => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;

        public double ChildSeconds => WindowsJob.ChildSeconds();
    }
}
