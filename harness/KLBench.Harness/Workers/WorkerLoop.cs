using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Pipes;
using System.Runtime.InteropServices;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>
/// The worker's side: takes runs from one pipe and reports on another. Standard output is left to the plugins.
/// The solver gets a thread of its own, so that this one can still report when it hangs.
/// </summary>
internal sealed class WorkerLoop(Stream replies, PluginHost host, string scratch)
{
    public const string Command = "worker";

    private const int StackBytes = 16 << 20;
    private const long LargestLeakBytes = 32 << 20;
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);

    private readonly Lock writing = new();
    private long? firstIdleBytes;
    private volatile bool wasResumed;

    /// <param name="arguments">The two pipes' handles, the memory limit, the scratch folder, and the plugin folders.</param>
    public static int Run(string[] arguments)
    {
        if (OperatingSystem.IsWindows())
        {
            WindowsJob.Enter(long.Parse(arguments[2], CultureInfo.InvariantCulture));
        }
        else
        {
            Unix.LeadGroup();
        }

        // Only the harness decides when a run is over. A signal to all of a cluster's task must not look like a crash.
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => signal.Cancel = true);
        using var requests = new BlockingCollection<RunSpec>();
        new Thread(() => Listen(arguments[0], arguments[3], requests)) { IsBackground = true }.Start();
        using Stream replies = Pipes.Take(new AnonymousPipeClientStream(PipeDirection.Out, arguments[1]));
        using var host = new PluginHost(arguments[4..], defersBuiltIn: true);
        var loop = new WorkerLoop(replies, host, arguments[3]);
        using PosixSignalRegistration? resumed = OperatingSystem.IsWindows()
            ? null
            : PosixSignalRegistration.Create(PosixSignal.SIGCONT, _ => loop.wasResumed = true);
        foreach (RunSpec run in requests.GetConsumingEnumerable())
        {
            loop.Serve(run);
        }

        return 0;
    }

    /// <summary>The pipe closes when the harness ends, however it ends. The worker and its tree then end too.</summary>
    private static void Listen(string handle, string scratch, BlockingCollection<RunSpec> requests)
    {
        try
        {
            using Stream pipe = Pipes.Take(new AnonymousPipeClientStream(PipeDirection.In, handle));
            Wire.Receive<RunSpec>(pipe, requests.Add);
        }
        finally
        {
            WorkerProcess.DeleteScratch(scratch);
            new ProcessTree(Environment.ProcessId).Kill();
        }
    }

    /// <summary>Whether a thread is still busy, or a child still alive, now that the run is over.</summary>
    private static bool HasLeftovers()
    {
        TimeSpan pause = TimeSpan.FromMilliseconds(8);
        double before = CpuTime.Seconds();
        Thread.Sleep(pause);
        return CpuTime.Seconds() - before > pause.TotalSeconds / 4
            || new ProcessTree(Environment.ProcessId).Descendants().Count > 0;
    }

    private void Serve(RunSpec run)
    {
        // A solver that calls on others must not be timed while they load.
        _ = run.Warmup ? host.Solvers : null;
        var packer = new ResultPacker(scratch);
        var heartbeat = new Heartbeat(ReportInterval);
        void Tell(Report report) => Send(report, run.IsForStore ? packer : null);
        void Conclude(Report report) => Tell(report with { WasSuspended = heartbeat.WasSuspended || wasResumed });

        var monitor = new RunMonitor(run.Limits, Tell);
        var runner = new Runner(host, run, monitor);
        Report? outcome = null;
        var thread = new Thread(() => outcome = runner.Run(), StackBytes) { IsBackground = true };
        firstIdleBytes ??= Environment.WorkingSet;
        wasResumed = false;
        thread.Start();
        while (!thread.Join(ReportInterval))
        {
            heartbeat.Beat();
            if (monitor.IsOverdue)
            {
                Conclude(monitor.GiveUp());
                return;
            }

            monitor.Tell();
        }

        heartbeat.Beat();
        if (outcome is not null)
        {
            Conclude(outcome with { IsSpoiled = run.Warmup && (HasLeftovers() || HasLeaked()) });
        }
    }

    private bool HasLeaked()
    {
        // Compiled code accounts for some growth. What the collector holds is not a leak, but what it cannot free is.
        const long CodeBytes = 32 << 20;
        return Meter.SettledBytes() > firstIdleBytes + CodeBytes + LargestLeakBytes;
    }

    private void Send(Report report, ResultPacker? packer)
    {
        lock (writing)
        {
            report = report with { Result = packer?.Pack(report.Result) ?? report.Result };
            Wire.Send(replies, report);
        }
    }
}
