using System.Runtime.Versioning;

namespace KLBench.Harness;

/// <summary>The user and system time of this process and of all that it has started, ended or not.</summary>
internal static class CpuTime
{
    private static CycleClock? cycles;

    public static double Seconds() => OperatingSystem.IsWindows()
        ? LazyInitializer.EnsureInitialized(ref cycles, CountCycles).Seconds()
        : Environment.CpuUsage.TotalTime.TotalSeconds + ChildSeconds();

    private static CycleClock CountCycles() =>
        OperatingSystem.IsWindows() ? new(new WindowsJob.Counters()) : throw new PlatformNotSupportedException();

    /// <summary>The system adds a child's time only once it is waited for, and a stopped script's never are.</summary>
    [UnsupportedOSPlatform("windows")]
    private static double ChildSeconds()
    {
        double ended = Unix.ChildCpuSeconds();
        if (!OperatingSystem.IsLinux() || !Unix.HasChildren())
        {
            return ended;
        }

        // A child that is waited for during the count would be in both sums, or in neither.
        double others = new ProcessTree(Environment.ProcessId).Descendants().Sum(row => row.CpuSeconds + row.EndedSeconds);
        return Unix.ChildCpuSeconds() == ended ? ended + others : ChildSeconds();
    }
}
