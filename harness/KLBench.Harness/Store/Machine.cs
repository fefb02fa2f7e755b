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

    /// <summary>
    /// The processor in the text of Linux's /proc/cpuinfo. A virtual machine gives several generations one name, and Arm gives
    /// none, so the numbers that tell designs apart go with it. Cores of unlike designs are all listed.
    /// </summary>
    public static string DescribeProcessor(IEnumerable<string> cpuInfo)
    {
        string[] numbers = ["cpu family", "model", "CPU implementer", "CPU part"];
        ILookup<string, string> fields = cpuInfo.Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
            .Where(parts => parts.Length == 2)
            .ToLookup(parts => parts[0], parts => parts[1]);
        string ValuesOf(string field) => string.Join('+', fields[field].Distinct().Order(StringComparer.Ordinal));

        IEnumerable<string> design = numbers.Where(fields.Contains).Select(field => $"{field} {ValuesOf(field)}");
        string[] parts = [.. fields["model name"].Take(1), .. design];
        return parts.Length > 0 ? string.Join(", ", parts) : "unknown";
    }

    private static string ReadProcessor()
    {
        if (OperatingSystem.IsLinux())
        {
            return DescribeProcessor(File.ReadLines("/proc/cpuinfo"));
        }

        return OperatingSystem.IsMacOS()
            ? Subprocess.Run("/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string").Output.Trim()
            : Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER") ?? "unknown";
    }
}
