using System.Diagnostics;
using ThreadState = System.Diagnostics.ThreadState;

namespace KLBench.Harness;

/// <summary>
/// Sets the CPU time that some processes get against the time that their threads are ready to run. A solver that sleeps or
/// waits asks for none, and so is told from one that a busy machine starves.
/// </summary>
/// <param name="cores">The most that the processes are entitled to at once.</param>
internal sealed class CpuSupply(int cores)
{
    private const double SampleSeconds = 0.1;
    private const double LargestLoss = 0.25;
    private const double ShortestSeconds = 0.5;

    private readonly Stopwatch sinceSample = Stopwatch.StartNew();
    private Dictionary<int, Reading> last = [];
    private double elapsed;
    private double wanted;
    private double received;

    /// <summary>The share that they got of what they asked for, if the rest is a large part of the run. Otherwise null.</summary>
    public double? StarvedShare =>
        elapsed >= ShortestSeconds && wanted - received > LargestLoss * Math.Max(wanted, elapsed) ? received / wanted : null;

    public void Sample(IEnumerable<int> processes)
    {
        double seconds = sinceSample.Elapsed.TotalSeconds;
        if (seconds < SampleSeconds)
        {
            return;
        }

        sinceSample.Restart();
        var readings = new Dictionary<int, Reading>();
        foreach (int id in processes)
        {
            WindowsTable.Attempt(() => readings[id] = Read(id));
        }

        Add(seconds, readings);
    }

    /// <summary>Only a process that was there at both ends of the interval counts, since only its CPU time is known.</summary>
    public void Add(double seconds, Dictionary<int, Reading> readings)
    {
        int[] lasting = [.. readings.Keys.Where(last.ContainsKey)];
        elapsed += lasting.Length > 0 ? seconds : 0;
        wanted += seconds * Math.Min(cores, lasting.Sum(id => readings[id].ReadyThreads));
        received += lasting.Sum(id => readings[id].CpuSeconds - last[id].CpuSeconds);
        last = readings;
    }

    private static Reading Read(int id)
    {
        using var process = Process.GetProcessById(id);
        int ready = process.Threads.Cast<ProcessThread>()
            .Count(thread => thread.ThreadState is ThreadState.Running or ThreadState.Ready);
        return new Reading(ready, process.TotalProcessorTime.TotalSeconds);
    }

    internal readonly record struct Reading(int ReadyThreads, double CpuSeconds);
}
