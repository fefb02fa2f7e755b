using System.Globalization;

namespace KLBench.Harness;

/// <summary>Measures this process from the meter's creation, after giving back the memory that earlier work left.</summary>
internal sealed class Meter
{
    private readonly long idleBytes;
    private readonly bool hasOwnPeak;

    public Meter(long idleBytes)
    {
        this.idleBytes = idleBytes;
        StartBytes = SettledBytes();

        // A collection wakes the finalizer, whose CPU time would be charged to the solve.
        GC.WaitForPendingFinalizers();
        hasOwnPeak = ResetPeak();
        Clock = new Clock();
    }

    public long StartBytes { get; }

    public Clock Clock { get; }

    /// <summary>The resident size after a full collection.</summary>
    public static long SettledBytes()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return Environment.WorkingSet;
    }

    /// <summary>
    /// What a limit leaves to a solver: within the resident size, and within the heap less the collector's own needs.
    /// </summary>
    public long RoomWithin(long limit)
    {
        const long GarbageBytes = 12 << 20;
        long heap = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes - GC.GetTotalMemory(forceFullCollection: false);
        return Math.Max(0, Math.Min(limit - StartBytes, heap - GarbageBytes));
    }

    /// <summary>Where the system keeps no peak that can be reset, the harness's own sampling supplies it.</summary>
    public Usage Read()
    {
        const int Microseconds = 6;
        Clock.Reading times = Clock.Read();
        long peak = Math.Max(StartBytes, hasOwnPeak ? ReadPeak() : Environment.WorkingSet);
        return new Usage(Math.Round(times.Cpu, Microseconds), Math.Round(times.Wall, Microseconds), peak, idleBytes);
    }

    private static bool ResetPeak()
    {
        try
        {
            using FileStream? switches = OperatingSystem.IsLinux()
                ? new FileStream("/proc/self/clear_refs", FileMode.Open, FileAccess.Write)
                : null;
            switches?.Write("5"u8);
            return switches is not null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static long ReadPeak()
    {
        const string Name = "VmHWM:";
        string? line = File.ReadLines("/proc/self/status")
            .FirstOrDefault(line => line.StartsWith(Name, StringComparison.Ordinal));
        return line is null ? 0 : 1024 * long.Parse(line[Name.Length..^"kB".Length], CultureInfo.InvariantCulture);
    }
}
