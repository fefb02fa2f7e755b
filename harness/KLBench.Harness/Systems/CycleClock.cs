namespace KLBench.Harness;

/// <summary>What Windows counts of a process's work.</summary>
internal interface ICycleCounters
{
    /// <summary>The processor cycles of all its threads.</summary>
    double ProcessCycles { get; }

    /// <summary>Those of the calling thread.</summary>
    double ThreadCycles { get; }

    double WallSeconds { get; }

    /// <summary>The CPU time of its children, which moves in ticks.</summary>
    double ChildSeconds { get; }
}

/// <summary>
/// CPU time from counted cycles. Windows' own figure moves in ticks of 15.6 ms, which is longer than most solves.
/// </summary>
internal sealed class CycleClock(ICycleCounters counters)
{
    private const int Trials = 9;
    private const double TrialSeconds = 0.002;

    // A thread that is interrupted counts fewer cycles in the same time, so the highest rate is the true one.
    private readonly double cyclesPerSecond = Enumerable.Range(0, Trials).Max(_ => MeasureRate(counters));

    public double Seconds() => (counters.ProcessCycles / cyclesPerSecond) + counters.ChildSeconds;

    private static double MeasureRate(ICycleCounters counters)
    {
        double start = counters.WallSeconds;
        double before = counters.ThreadCycles;
        while (counters.WallSeconds - start < TrialSeconds)
        {
            Thread.SpinWait(1);
        }

        double cycles = counters.ThreadCycles - before;
        return cycles / (counters.WallSeconds - start);
    }
}
