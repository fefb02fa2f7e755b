using System.Reflection;
using System.Runtime.InteropServices;

namespace KLBench.Harness;

/// <summary>Where a run took place.</summary>
internal sealed record Machine(
    string Name, string Processor, int Cores, long MemoryBytes, string System, string Runtime, string Version)
{
    private static readonly Lazy<Machine> Described = new(() => new Machine(
        Privacy.WithoutUser(Environment.MachineName),
        $"{ReadProcessor()} ({RuntimeInformation.ProcessArchitecture})",
        Environment.ProcessorCount,
        MachineMemory.TotalBytes,
        RuntimeInformation.OSDescription,
        RuntimeInformation.FrameworkDescription,
        typeof(Machine).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion ?? ""));

    public static Machine Current => Described.Value;

    /// <summary>What must agree for times to be comparable. A cluster's nodes of one kind share it.</summary>
    public string Kind() => $"{Processor}, {System}, {Runtime}";

    private static string ReadProcessor()
    {
        if (OperatingSystem.IsLinux())
        {
            string? line = File.ReadLines("/proc/cpuinfo")
                .FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal));
            return line?.Split(':', 2)[^1].Trim() ?? "unknown";
        }

        return OperatingSystem.IsMacOS()
            ? Subprocess.Run("/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string").Output.Trim()
            : Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER") ?? "unknown";
    }
}
