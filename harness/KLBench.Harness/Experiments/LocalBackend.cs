using System.Collections.Concurrent;

namespace KLBench.Harness;

/// <summary>Takes runs through workers on this machine, and stores each as it finishes.</summary>
/// <param name="place">Where the workers run.</param>
/// <param name="store">Takes the records.</param>
/// <param name="freeSpace">Is called when a record cannot be written, before one more try.</param>
internal sealed class LocalBackend(WorkerPaths place, RecordStore store, Action freeSpace)
{
    // A signal to a whole job may reach a solver's child before it reaches the harness.
    private static readonly TimeSpan SignalDelay = TimeSpan.FromMilliseconds(100);

    private IOException? failure;

    /// <summary>Is told of each run just before it starts.</summary>
    public Action<PlannedRun>? Starting { get; init; }

    /// <summary>Returns when all have a record, or as soon as it is cancelled.</summary>
    /// <exception cref="IOException">A record could not be written. No further run was started.</exception>
    public void Run(IReadOnlyList<PlannedRun> runs, int jobs, Action<PlannedRun> finished, CancellationToken cancellation)
    {
        var pending = new ConcurrentQueue<PlannedRun>(runs);
        Task Start(int job) =>
            Task.Factory.StartNew(() => Work(pending, jobs, finished, cancellation), TaskCreationOptions.LongRunning);
        Task.WhenAll(Enumerable.Range(0, Math.Min(jobs, runs.Count)).Select(Start)).GetAwaiter().GetResult();
        if (failure is not null)
        {
            throw new IOException(
                $"{failure.Message} The stored runs are safe. Make room, and run the same command to do the rest.", failure);
        }
    }

    private static RunResult Attempt(IsolatedRunner runner, RunSpec run, int jobs, CancellationToken cancellation)
    {
        long? share = run.Limits.MemoryBytes is null && jobs > 1 ? Limits.DefaultMemory(jobs) : null;
        Limits limits = run.Limits with { MemoryBytes = run.Limits.MemoryBytes ?? share };
        try
        {
            RunResult result = runner.Run(run with { IsForStore = true, Limits = limits }, cancellation);
            if (share is not null && result.Status == SolveStatus.OutOfMemory)
            {
                string cause = $"That limit is the default for each of {Figures.Count(jobs, "job")}; fewer get more.";
                result = result with { Message = $"{result.Message} {cause}" };
            }

            return result with { MemoryShareBytes = share };
        }
        catch (InputException error)
        {
            // It was checked at the start, so a file has changed since.
            return new RunResult { Status = SolveStatus.Crashed, Message = error.Message };
        }
    }

    private void Work(ConcurrentQueue<PlannedRun> pending, int jobs, Action<PlannedRun> finished, CancellationToken cancellation)
    {
        using var runner = new IsolatedRunner(place);
        try
        {
            while (failure is null && !cancellation.IsCancellationRequested && pending.TryDequeue(out PlannedRun? run))
            {
                Starting?.Invoke(run);
                RunResult result = Attempt(runner, run.Spec, jobs, cancellation);
                if (result.Status == SolveStatus.Crashed && cancellation.WaitHandle.WaitOne(SignalDelay))
                {
                    return;
                }

                if (runner.WasSuspended && result.Status == SolveStatus.Timeout)
                {
                    store.Warn($"{run.Identity.Solver} on {run.Identity.Instance} was suspended on each of "
                        + $"{Figures.Count(IsolatedRunner.MostAttempts, "attempt")} and ran out of time, so it gets no record.");
                    continue;
                }

                Store(run, result);
                finished(run);
            }
        }
        catch (OperationCanceledException)
        {
            // The run in progress has no record, and is done next time.
        }
        catch (IOException error)
        {
            failure ??= error;
        }
    }

    private void Store(PlannedRun run, RunResult result)
    {
        try
        {
            store.Add(run, result);
        }
        catch (IOException error)
        {
            failure ??= error;
            freeSpace();
            store.Add(run, result);
        }
    }
}
