using System.Diagnostics;

namespace KLBench.Harness;

/// <summary>A run's time limit, which covers the first solve, the plan and the rollouts together.</summary>
internal sealed class Deadline(Limits limits) : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly Stopwatch clock = new();

    public CancellationToken Token => source.Token;

    /// <summary>Whether the limit and its grace have passed.</summary>
    public bool IsOverdue => clock.Elapsed.TotalSeconds > limits.WorstSeconds();

    public void Start()
    {
        source.CancelAfter(limits.Seconds is { } seconds ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan);
        clock.Start();
    }

    /// <summary>Gives a solve a share of the time that is left, and returns how much of that share remains.</summary>
    public Func<TimeSpan?> Allot(double share)
    {
        double now = clock.Elapsed.TotalSeconds;
        double? end = now + (share * (limits.Seconds - now));
        return () => end - clock.Elapsed.TotalSeconds is { } left ? TimeSpan.FromSeconds(Math.Max(0, left)) : null;
    }

    public void Dispose() => source.Dispose();
}
