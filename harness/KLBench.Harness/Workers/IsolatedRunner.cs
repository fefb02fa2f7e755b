using System.Diagnostics;
using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>
/// Carries out runs one after another in a worker process, and holds its whole tree to the limits. A worker is used
/// again only while it has left nothing behind.
/// </summary>
internal sealed class IsolatedRunner(WorkerPaths place) : IDisposable
{
    /// <summary>What building an instance may take on top of the time limit.</summary>
    public const double BuildingSeconds = 30;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(OperatingSystem.IsMacOS() ? 200 : 20);

    private WorkerProcess? worker;

    /// <summary>Is told what is known so far, about once a second.</summary>
    public Action<Report>? Progress { get; init; }

    /// <summary>The result, whatever the solver does.</summary>
    /// <exception cref="InputException">The spec is wrong.</exception>
    /// <exception cref="OperationCanceledException">The user stopped it.</exception>
    public RunResult Run(RunSpec run, CancellationToken cancellation)
    {
        if (worker is not null && (worker.Setup != WorkerSetup.For(run) || worker.ExitCode is not null))
        {
            Dispose();
        }

        worker ??= new WorkerProcess(WorkerSetup.For(run), place);
        worker.Log.Take();

        // The worker takes its own heap limit for the size of the machine, so it is told the figure.
        worker.Send(run with { Limits = run.Limits with { MemoryBytes = worker.Setup.MemoryBytes } });
        Report report = Watch(worker, run, cancellation);
        RunResult result = report.Refusal is null ? report.Result : throw new InputException(report.Refusal);
        if (result.HasSolved && result.Usage.PeakMemoryBytes > worker.Setup.MemoryBytes)
        {
            result = OverMemory(result with { FirstStatus = null }, result.Usage.PeakMemoryBytes, worker.Setup);
        }

        if (report.IsSpoiled || result.Status is SolveStatus.Crashed or SolveStatus.Timeout)
        {
            worker.Stop();
            result = result.IsAnswer ? result : result with { Log = result.Log ?? worker.Log.Take() };
            Dispose();
        }

        return result;
    }

    public void Dispose()
    {
        worker?.Dispose();
        worker = null;
    }

    private static RunResult OverMemory(RunResult result, long bytes, WorkerSetup setup) => result with
    {
        Status = SolveStatus.OutOfMemory,
        Message = $"The run reached {ByteSize.Format(bytes)}, over its limit of {ByteSize.Format(setup.MemoryBytes)}.",
        // The figures stay those of the first solve, if that was over.
        Usage = result.FirstStatus is null ? result.Usage with { PeakMemoryBytes = bytes } : result.Usage,
    };

    private static RunResult Died(WorkerProcess dead, RunResult last)
    {
        const int KilledExitCode = 137;
        string log = dead.Log.Take();
        bool Says(string phrase) => log.Contains(phrase, StringComparison.OrdinalIgnoreCase);
        (SolveStatus status, string message) = dead.ExitCode switch
        {
            _ when Says("Stack overflow") => (SolveStatus.Crashed, "The worker's stack overflowed."),
            _ when Says("Out of memory") || Says(nameof(OutOfMemoryException)) =>
                (SolveStatus.OutOfMemory, "The worker ran out of memory."),
            KilledExitCode => (SolveStatus.Crashed, "The worker was killed, perhaps because the machine ran out of memory."),
            _ => (SolveStatus.Crashed, Invariant($"The worker exited with code {dead.ExitCode} in the middle of the run.")),
        };
        bool isVoid = status == SolveStatus.Crashed && !last.HasSolved;
        return (isVoid ? last.WithoutAnswer() : last) with { Status = status, Message = message, Log = log };
    }

    private Report Watch(WorkerProcess watched, RunSpec run, CancellationToken cancellation)
    {
        var last = new Report(Stage.Building, new RunResult { Status = SolveStatus.Crashed });
        var inStage = Stopwatch.StartNew();
        (long Tree, long Descendants) peak = default;
        RunResult WithPeak(RunResult result) =>
            result with { Usage = result.Usage with { PeakMemoryBytes = Math.Max(result.Usage.PeakMemoryBytes + peak.Descendants, peak.Tree) } };
        Report Lost(RunResult result) => new(Stage.Done, result) { IsSpoiled = true };

        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            bool hasExited = watched.ExitCode is not null;
            if (hasExited)
            {
                watched.Stop();
            }

            for (TimeSpan patience = PollInterval; watched.Next(patience) is { } report; patience = TimeSpan.Zero)
            {
                inStage = report.Stage == last.Stage ? inStage : Stopwatch.StartNew();
                peak = report.Stage == Stage.Building ? default : peak;
                last = report with { Result = report.Result.WithLargePartsOf(last.Result) };
                Progress?.Invoke(report);
            }

            if (last.Stage == Stage.Done)
            {
                return last with { Result = WithPeak(last.Result) };
            }

            if (hasExited)
            {
                return Lost(Died(watched, WithPeak(last.Result)));
            }

            (long own, Dictionary<int, long> descendants) = watched.Tree.Read();
            long others = descendants.Values.Sum();
            peak = last.Stage == Stage.Solving ? (Math.Max(peak.Tree, own + others), Math.Max(peak.Descendants, others)) : peak;
            if (own + others > watched.Setup.KillBytes)
            {
                return Lost(OverMemory(last.Result, own + others, watched.Setup));
            }

            // A worker gives up on a hanging solver by itself. This is for one that cannot, or that hangs before it starts.
            if (inStage.Elapsed.TotalSeconds > run.Limits.WorstSeconds() + BuildingSeconds)
            {
                string stage = last.Stage == Stage.Building
                    ? "while the instance was being built"
                    : "and the worker stopped answering";
                return Lost(
                    WithPeak(last.Result) with { Status = SolveStatus.Timeout, Message = $"The time limit ran out {stage}." });
            }
        }
    }
}
