using System.Diagnostics;

namespace KLBench.Harness;

/// <summary>Notices that this process was suspended: much time passed between two beats, with no work done in it.</summary>
/// <param name="interval">The longest that the loop waits between beats.</param>
/// <param name="read">The clocks, in seconds.</param>
internal sealed class Heartbeat(TimeSpan interval, Func<Heartbeat.Clocks> read)
{
    private const double ShortestSeconds = 1;

    private Clocks last = read();

    public Heartbeat(TimeSpan interval)
        : this(interval, Clocks.Now)
    {
    }

    /// <summary>The time spent suspended, as far as the steady clock counted it.</summary>
    public double LostSeconds { get; private set; }

    public bool WasSuspended { get; private set; }

    public void Beat()
    {
        // The steady clock stands still while some systems sleep. The calendar never does.
        Clocks now = read();
        double expected = interval.TotalSeconds + (now.Cpu - last.Cpu);
        double late = now.Steady - last.Steady - expected;
        if (Math.Max(late, now.Calendar - last.Calendar - expected) > ShortestSeconds)
        {
            WasSuspended = true;
            LostSeconds += Math.Max(0, late);
        }

        last = now;
    }

    internal readonly record struct Clocks(double Steady, double Calendar, double Cpu)
    {
        public static Clocks Now() => new(
            (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency,
            (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds,
            Environment.CpuUsage.TotalTime.TotalSeconds);
    }
}
