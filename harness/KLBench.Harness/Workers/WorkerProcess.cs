using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.IO.Pipes;

namespace KLBench.Harness;

/// <summary>What a worker is started with. A run that needs something else gets another worker.</summary>
internal sealed record WorkerSetup(long MemoryBytes, int Threads, bool IsTimed)
{
    // What the runtime takes outside the collected heap: its code, the compiler's memory, and tables that grow with the heap.
    private const long RuntimeBytes = 78 << 20;
    private const long HeapBytesPerTableByte = 256;
    private const long SmallestHeapBytes = 48 << 20;

    /// <summary>
    /// The collector fills its heap with garbage, so the heap and the runtime together must be within the limit.
    /// </summary>
    public long HeapBytes => Math.Max(SmallestHeapBytes, MemoryBytes - RuntimeBytes - (MemoryBytes / HeapBytesPerTableByte));

    /// <summary>
    /// A limit below what any worker needs is enforced at the end, so that a solver can first say what it needs.
    /// </summary>
    public long KillBytes => Math.Max(MemoryBytes, SmallestHeapBytes + RuntimeBytes);

    public static WorkerSetup For(RunSpec run) => new(run.Limits.MemoryBudget(), run.Limits.Threads, run.Warmup);
}

/// <summary>The harness's handle on one worker process.</summary>
internal sealed class WorkerProcess : IDisposable
{
    // A pipe's far end is inheritable until it is closed here, and must reach only its own worker.
    private static readonly Lock Starting = new();

    private readonly Stream requests;
    private readonly Stream replies;
    private readonly BlockingCollection<Report> reports = [];
    private readonly string scratch = Directory.CreateTempSubdirectory("klbench-").FullName;
    private readonly Process process;
    private readonly Thread[] readers;
    private bool isStopped;

    public WorkerProcess(WorkerSetup setup, WorkerPaths place)
    {
        Setup = setup;
        lock (Starting)
        {
            var outwards = new AnonymousPipeServerStream(PipeDirection.Out, HandleInheritability.Inheritable);
            var inwards = new AnonymousPipeServerStream(PipeDirection.In, HandleInheritability.Inheritable);
            process = Process.Start(Describe(place, outwards.GetClientHandleAsString(), inwards.GetClientHandleAsString()))
                ?? throw new IOException("A worker process could not be started.");
            outwards.DisposeLocalCopyOfClientHandle();
            inwards.DisposeLocalCopyOfClientHandle();
            (requests, replies) = (Pipes.Take(outwards), Pipes.Take(inwards));
        }

        process.StandardInput.Close();
        Tree = new ProcessTree(process.Id);
        readers = [Log.Drain(process.StandardOutput.BaseStream), Log.Drain(
            process.StandardError.BaseStream), new(Receive) { IsBackground = true }];
        readers[^1].Start();
    }

    public WorkerSetup Setup { get; }

    public ProcessTree Tree { get; }

    public LogTail Log { get; } = new();

    public int? ExitCode => process.HasExited ? process.ExitCode : null;

    public static void DeleteScratch(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is in the system's temporary folder, which is cleared in time.
        }
    }

    public void Send(RunSpec run)
    {
        try
        {
            Wire.Send(requests, run);
        }
        catch (IOException)
        {
            // The worker has died, which its exit code will show.
        }
    }

    public Report? Next(TimeSpan patience) => reports.TryTake(out Report? report, patience) ? report : null;

    /// <summary>Ends the whole tree, and waits for the rest of what it wrote.</summary>
    public void Stop()
    {
        // Its number may be another process's by the second time.
        if (isStopped)
        {
            return;
        }

        isStopped = true;
        Tree.Kill();
        process.Kill();
        process.WaitForExit();
        Array.ForEach(readers, reader => reader.Join(TimeSpan.FromSeconds(1)));
    }

    public void Dispose()
    {
        Stop();
        requests.Dispose();
        replies.Dispose();
        process.Dispose();
        DeleteScratch(scratch);
    }

    private ProcessStartInfo Describe(WorkerPaths place, string requestPipe, string replyPipe)
    {
        static string Text(long number) => number.ToString(CultureInfo.InvariantCulture);

        string[] words =
        [
            .. Subprocess.Worker, WorkerLoop.Command, requestPipe, replyPipe, Text(Setup.KillBytes), scratch,
            .. place.PluginFolders,
        ];
        return new ProcessStartInfo(words[0], words[1..])
        {
            WorkingDirectory = place.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["DOTNET_GCHeapHardLimit"] = Setup.HeapBytes.ToString("x", CultureInfo.InvariantCulture),

                // Timed code is fully optimised from its first call. Otherwise a quick start matters more.
                ["DOTNET_TieredCompilation"] = Setup.IsTimed ? "0" : "1",
                ["DOTNET_TC_DelaySingleProcMultiplier"] = "1",

                // Spinning threads and the debugger's socket would add CPU time and litter.
                ["DOTNET_ThreadPool_UnfairSemaphoreSpinLimit"] = "0",
                ["DOTNET_gcConcurrent"] = "0",
                ["DOTNET_EnableDiagnostics"] = "0",
                ["DOTNET_PROCESSOR_COUNT"] = Text(Math.Min(Setup.Threads, ushort.MaxValue)),
                ["OMP_NUM_THREADS"] = Text(Setup.Threads),
                [OperatingSystem.IsWindows() ? "TMP" : "TMPDIR"] = scratch,
            },
        };
    }

    private void Receive() => Wire.Receive<Report>(replies, reports.Add);
}
