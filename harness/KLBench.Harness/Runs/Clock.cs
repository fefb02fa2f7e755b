using System.Diagnostics;
using System.Runtime;

namespace KLBench.Harness;

/// <summary>Seconds since it was made: of CPU in this process and its children, on the wall, and in the JIT compiler.</summary>
internal sealed class Clock
{
    private Reading start = Now();
    private Reading? stopped;

    public double WallSeconds => Seconds(Stopwatch.GetTimestamp()) - start.Wall;

    public Reading Read() => stopped ?? Now() - start;

    public void Restart() => start = Now();

    public Reading Stop() => stopped ??= Read();

    /// <summary>Runs work whose time does not count.</summary>
    public void Exclude(Action work)
    {
        Reading counted = Read();
        try
        {
            work();
        }
        finally
        {
            start = Now() - counted;
        }
    }

    private static double Seconds(long timestamp) => (double)timestamp / Stopwatch.Frequency;

    private static Reading Now() =>
        new(CpuTime.Seconds(), Seconds(Stopwatch.GetTimestamp()), JitInfo.GetCompilationTime().TotalSeconds);

    public readonly record struct Reading(double Cpu, double Wall, double Jit)
    {
        public static Reading operator -(Reading left, Reading right) =>
            new(left.Cpu - right.Cpu, left.Wall - right.Wall, left.Jit - right.Jit);
    }
}
