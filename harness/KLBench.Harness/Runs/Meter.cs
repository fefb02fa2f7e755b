using System.Diagnostics;
using System.Runtime;

namespace KLBench.Harness;

/// <summary>Measures the process from its creation until it is read. Memory is the largest resident size sampled.</summary>
internal sealed class Meter : IDisposable
{
    private static readonly TimeSpan SampleInterval = TimeSpan.FromMilliseconds(10);

    private readonly Timer sampler;
    private readonly TimeSpan startCpu;
    private readonly TimeSpan startJit;
    private readonly long startWall;
    private readonly Lock peakLock = new();
    private long peakBytes;

    public Meter()
    {
        // Gives back what earlier runs left, so that it does not count against this one.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        Sample();
        sampler = new Timer(_ => Sample(), null, SampleInterval, SampleInterval);
        startJit = JitInfo.GetCompilationTime();
        startCpu = Environment.CpuUsage.TotalTime;
        startWall = Stopwatch.GetTimestamp();
    }

    public double JitSeconds => (JitInfo.GetCompilationTime() - startJit).TotalSeconds;

    public Usage Read()
    {
        double wall = Stopwatch.GetElapsedTime(startWall).TotalSeconds;
        double cpu = (Environment.CpuUsage.TotalTime - startCpu).TotalSeconds;
        return new Usage(cpu, wall, Sample());
    }

    public void Dispose() => sampler.Dispose();

    private long Sample()
    {
        lock (peakLock)
        {
            return peakBytes = Math.Max(peakBytes, Environment.WorkingSet);
        }
    }
}
