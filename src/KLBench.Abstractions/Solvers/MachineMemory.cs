using System.Globalization;

namespace KLBench;

/// <summary>The memory that this process's machine has, or its control group (cgroup) if that has less.</summary>
/// <param name="root">The root of the file system.</param>
internal sealed class MachineMemory(string root)
{
    public static readonly MachineMemory Here = new("/");

    private static readonly Lazy<long> Total = new(() => Here.Bytes(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes));

    public static long TotalBytes => Total.Value;

    /// <param name="heapBytes">What the collector allows itself: all the memory, or three quarters of a group's limit.</param>
    public long Bytes(long heapBytes)
    {
        long? group = ReadGroups("memory.max", "memory.limit_in_bytes").Select(lines => Number(lines.FirstOrDefault())).Min();
        long? physical = 1024 * Field(Lines(Path.Combine(root, "proc/meminfo")), "MemTotal:");

        // A smaller heap than that was asked for on purpose.
        return group < physical && heapBytes >= 0.74 * group ? group.Value : heapBytes;
    }

    /// <summary>How many processes the system has killed for memory in this process's groups.</summary>
    public long Kills() => ReadGroups("memory.events", "memory.oom_control").Max(lines => Field(lines, "oom_kill")) ?? 0;

    private static long? Number(string? text) => long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : null;

    private static long? Field(string[] lines, string name) =>
        lines.Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(words => words is [string first, string value, ..] && first == name ? Number(value) : null)
            .Max();

    private static string[] Lines(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllLines(path) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    /// <summary>A file of this process's group and of each group around it, by its name in versions 2 and 1.</summary>
    private IEnumerable<string[]> ReadGroups(string name, string oldName)
    {
        foreach (string line in Lines(Path.Combine(root, "proc/self/cgroup")))
        {
            if (line.Split(':', 3) is [_, string controllers, string path] && controllers is "" or "memory")
            {
                string[] steps = path.Split('/', StringSplitOptions.RemoveEmptyEntries);
                string file = controllers.Length == 0 ? name : oldName;
                for (int depth = 0; depth <= steps.Length; depth++)
                {
                    yield return Lines(Path.Combine([root, "sys/fs/cgroup", controllers, .. steps[..depth], file]));
                }
            }
        }
    }
}
