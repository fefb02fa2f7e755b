namespace KLBench.Harness;

/// <summary>
/// Carries out runs one after another in a worker process, which is used again while it has left nothing behind.
/// </summary>
internal sealed class IsolatedRunner(WorkerPaths place) : IDisposable
{
    /// <summary>How often a run is tried if it is suspended each time.</summary>
    public const int MostAttempts = 3;

    private WorkerProcess? worker;

    /// <summary>Is told what is known so far, about once a second.</summary>
    public Action<Report>? Progress { get; init; }

    /// <summary>Whether the last result's worker was suspended, on every attempt.</summary>
    public bool WasSuspended { get; private set; }

    /// <summary>The result, whatever the solver does.</summary>
    /// <exception cref="InputException">The spec is wrong.</exception>
    /// <exception cref="OperationCanceledException">The user stopped it.</exception>
    public RunResult Run(RunSpec run, CancellationToken cancellation)
    {
        const string Note = "The run was suspended, and its wall time includes that.";
        int attempts = run.Warmup || run.Limits.Seconds is not null ? MostAttempts : 1;
        RunResult result;
        do
        {
            result = Attempt(run, cancellation);
        }
        while (WasSuspended && --attempts > 0);

        return WasSuspended ? result with { Message = $"{result.Message} {Note}".TrimStart() } : result;
    }

    public void Dispose()
    {
        worker?.Dispose();
        worker = null;
    }

    private RunResult Attempt(RunSpec run, CancellationToken cancellation)
    {
        if (worker is not null && (worker.Setup != WorkerSetup.For(run) || worker.ExitCode is not null))
        {
            Dispose();
        }

        worker ??= new WorkerProcess(WorkerSetup.For(run), place);
        worker.Log.Take();

        // The worker takes its own heap limit for the size of the machine, so it is told the figure.
        worker.Send(run with { Limits = run.Limits with { MemoryBytes = worker.Setup.MemoryBytes } });
        var watch = new RunWatch(worker, run.Limits, Progress);
        Report report = watch.Await(cancellation);
        RunResult result = report.Refusal is null ? report.Result : throw new InputException(report.Refusal);
        result = SolutionCheck.HoldWithinBounds(result);
        WasSuspended = report.WasSuspended;
        if (result.HasSolved && result.Usage.PeakMemoryBytes > worker.Setup.MemoryBytes)
        {
            result = RunWatch.OverMemory(result with { FirstStatus = null }, result.Usage.PeakMemoryBytes, worker.Setup);
        }

        // Its folder stays until the next run, since the result may name a file there.
        if (report.IsSpoiled || result.Status is SolveStatus.Crashed or SolveStatus.Timeout)
        {
            worker.Stop();
            result = result.IsAnswer ? result : result with { Log = result.Log ?? worker.Log.Take() };
        }

        return watch.StarvedShare is { } share && WasShortOfTime(result, run.Limits) ? MarkStarved(result, share) : result;
    }

    /// <summary>A solver that plans by its time stops before the limit, and gets only half of it before a plan.</summary>
    private static bool WasShortOfTime(RunResult result, Limits limits) => result.Status == SolveStatus.Timeout
        || (result.Status == SolveStatus.NotConverged && result.Usage.WallSeconds > limits.Seconds / 4);

    private static RunResult MarkStarved(RunResult result, double share)
    {
        string warning = FormattableString.Invariant(
            $"the machine was busy, and the run got only {share:0%} of the CPU time that it could have used within its limit.");
        return result with { IsStarved = true, Warnings = [.. result.Warnings, warning] };
    }
}
