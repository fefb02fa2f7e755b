using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace KLBench.Harness;

/// <summary>What the runtime does not offer of process groups and child accounting.</summary>
[UnsupportedOSPlatform("windows")]
internal static partial class Unix
{
    private const int KillSignal = 9;
    private const int Children = -1;
    private const int SetChildSubreaper = 36;

    /// <summary>Makes this process lead a group that its children join, and that the terminal's Ctrl-C does not reach.</summary>
    public static void LeadGroup()
    {
        _ = setsid();
        if (OperatingSystem.IsLinux())
        {
            // Orphaned grandchildren become its children, so that they stay in its tree.
            _ = prctl(SetChildSubreaper, 1, 0, 0, 0);
        }
    }

    public static void KillGroup(int leader) => Kill(-leader);

    public static void Kill(int process) => _ = kill(process, KillSignal);

    /// <summary>The user and system time of the children that have ended.</summary>
    public static double ChildCpuSeconds()
    {
        // Two timevals come first. Microseconds take the low 32 bits of their field on every supported system.
        Span<long> usage = stackalloc long[32];
        return getrusage(Children, usage) == 0 ? usage[0] + usage[2] + (((int)usage[1] + (int)usage[3]) / 1e6) : 0;
    }

    /// <summary>Whether it has a child that is alive, or that nobody has waited for. It leaves the child as it is.</summary>
    [SupportedOSPlatform("linux")]
    public static bool HasChildren()
    {
        const int PeekAtEnded = 0x1000000 | 0x4 | 0x1;
        return waitid(0, 0, stackalloc byte[128], PeekAtEnded) == 0;
    }

    [LibraryImport("libc")]
    private static partial int waitid(int kind, int id, Span<byte> information, int options);

    [LibraryImport("libc")]
    private static partial int setsid();

    [LibraryImport("libc")]
    private static partial int kill(int process, int signal);

    [LibraryImport("libc")]
    private static partial int getrusage(int who, Span<long> usage);

    [LibraryImport("libc")]
    private static partial int prctl(int option, nuint second, nuint third, nuint fourth, nuint fifth);
}
