using System.Diagnostics;
using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>Follows one run in a worker from outside, and holds the worker's whole tree to the limits.</summary>
internal sealed class RunWatch(WorkerProcess worker, Limits limits, Action<Report>? progress)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(OperatingSystem.IsMacOS() ? 200 : 20);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Heartbeat heartbeat = new(PollInterval);
    private readonly long earlierKills = MachineMemory.Here.Kills();

    // During the timed solve: the most memory of the tree, the most that children added, and each child's CPU time.
    private readonly Dictionary<int, double> childSeconds = [];
    private (long Tree, long Added) peak;

    private CpuSupply supply = NewSupply(limits);
    private Report last = new(Stage.Building, new RunResult { Status = SolveStatus.Crashed });
    private double stageStart;

    /// <summary>What the run got of the CPU time that it asked for, if a busy machine starved it.</summary>
    public double? StarvedShare => supply.StarvedShare;

    /// <summary>The time since the run was sent, without any for which the harness was suspended.</summary>
    private double Seconds => clock.Elapsed.TotalSeconds - heartbeat.LostSeconds;

    public static RunResult OverMemory(RunResult result, long bytes, WorkerSetup setup) => result with
    {
        Status = SolveStatus.OutOfMemory,
        Message = $"The run reached {ByteSize.Format(bytes)}, over its limit of {ByteSize.Format(setup.MemoryBytes)}.",
        // The figures stay those of the first solve, if that was over.
        Usage = result.FirstStatus is null ? result.Usage with { PeakMemoryBytes = bytes } : result.Usage,
    };

    /// <summary>The last report, which is made here if the worker cannot make it.</summary>
    public Report Await(CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            bool hasExited = worker.ExitCode is not null;
            if (hasExited)
            {
                worker.Stop();
            }

            TakeReports();
            if (last.Stage == Stage.Done)
            {
                return last with { Result = Sampled(last.Result) };
            }

            if ((hasExited ? Lost(Died(Sampled(last.Result))) : Enforce(worker.Tree.Read())) is { } ended)
            {
                return ended;
            }
        }
    }

    private static Report Lost(RunResult result) => new(Stage.Done, result) { IsSpoiled = true };

    private static CpuSupply NewSupply(Limits limits) => new(Math.Min(limits.Threads, Environment.ProcessorCount));

    private void TakeReports()
    {
        for (TimeSpan patience = PollInterval; worker.Next(patience) is { } report; patience = TimeSpan.Zero)
        {
            heartbeat.Beat();
            supply = report.Stage == Stage.Solving && last.Stage != Stage.Solving ? NewSupply(limits) : supply;
            stageStart = report.Stage == last.Stage ? stageStart : Seconds;
            if (report.Stage == Stage.Building)
            {
                peak = default;
                childSeconds.Clear();
            }

            last = report with { Result = report.Result.WithLargePartsOf(last.Result) };
            progress?.Invoke(report);
        }
    }

    private Report? Enforce(TreeReading tree)
    {
        if (limits.Seconds is not null)
        {
            supply.Sample(tree.Descendants.Append(tree.Root).OfType<ProcessRow>().Select(row => row.Id));
        }

        if (last.Stage == Stage.Solving)
        {
            peak = (Math.Max(peak.Tree, tree.Bytes), Math.Max(peak.Added, tree.AddedBytes));
            foreach (ProcessRow child in tree.Descendants)
            {
                childSeconds[child.Id] = child.CpuSeconds;
            }
        }

        if (tree.Bytes > worker.Setup.KillBytes)
        {
            return Lost(OverMemory(Sampled(last.Result), tree.Bytes, worker.Setup));
        }

        // A worker gives up on a hanging solver by itself. This is for one that cannot, or that hangs before it starts.
        heartbeat.Beat();
        if (!(Seconds - stageStart > limits.WorstSeconds() + Limits.BuildingSeconds || Seconds > limits.WholeSeconds()))
        {
            return null;
        }

        string message = last.Stage == Stage.Building
            ? $"The time limit ran out while the instance was being built, after {Figures.Duration(Seconds)}."
            : "The time limit ran out and the worker stopped answering.";
        RunResult late = Sampled(last.Result) with { Status = SolveStatus.Timeout, Message = message };
        return Lost(late) with { WasSuspended = tree.Root?.IsStopped == true || heartbeat.WasSuspended };
    }

    /// <summary>Adds what the worker cannot see: its children's memory, and the time of those that it lost sight of.</summary>
    private RunResult Sampled(RunResult result) => result with
    {
        Usage = result.Usage with
        {
            PeakMemoryBytes = Math.Max(result.Usage.PeakMemoryBytes + peak.Added, peak.Tree),
            CpuSeconds = Math.Max(result.Usage.CpuSeconds, result.HasSolved ? 0 : childSeconds.Values.Sum()),
        },
    };

    private RunResult Died(RunResult result)
    {
        const int KilledExitCode = 137;
        const int FaultExitCode = 139;
        string log = worker.Log.Take();
        bool Says(string phrase) => log.Contains(phrase, StringComparison.OrdinalIgnoreCase);
        (SolveStatus status, string message) = worker.ExitCode switch
        {
            _ when Says("Stack overflow") => (SolveStatus.Crashed, "The worker's stack overflowed."),
            _ when Says("Out of memory") || Says(nameof(OutOfMemoryException)) =>
                (SolveStatus.OutOfMemory, "The worker ran out of memory."),
            KilledExitCode when MachineMemory.Here.Kills() > earlierKills =>
                (SolveStatus.OutOfMemory, "The system killed the worker, since its job or container ran out of memory."),
            KilledExitCode => (SolveStatus.Crashed, "The worker was killed, perhaps because the machine ran out of memory."),
            FaultExitCode => (SolveStatus.Crashed, "The worker exited with code 139 in the middle of the run. "
                + "Native code can cause that, and so can the .NET runtime when the memory limit is nearly used up."),
            _ => (SolveStatus.Crashed, Invariant($"The worker exited with code {worker.ExitCode} in the middle of the run.")),
        };
        bool isVoid = status == SolveStatus.Crashed && !result.HasSolved;
        return (isVoid ? result.WithoutAnswer() : result) with { Status = status, Message = message, Log = log };
    }
}
