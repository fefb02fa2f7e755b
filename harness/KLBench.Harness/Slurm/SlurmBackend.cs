using System.Diagnostics;
using System.Text.Json;

namespace KLBench.Harness;

/// <summary>
/// Submits runs as job arrays. Tasks write records straight into the results folder, so what is done is read from
/// there, and Slurm is asked only whether jobs are still in its queue, and why.
/// </summary>
internal sealed class SlurmBackend(RecordStore store, SlurmTools tools)
{
    public const string FolderName = "slurm";

    private const int MostFailedQueries = 20;

    private readonly string resultsPath = Path.GetFullPath(store.Folder);

    /// <summary>Holds a folder for each array, with its tasks and their logs.</summary>
    public string Folder => Path.Combine(resultsPath, FolderName);

    /// <summary>How long a record may take to show here. NFS remembers a miss for up to a minute.</summary>
    public TimeSpan Lag { get; init; } = TimeSpan.FromSeconds(IsOnNetwork(store.Folder) ? 65 : 8);

    /// <summary>The jobs submitted from this folder that are waiting or running. If none is, lost runs are settled.</summary>
    public QueuedJob[] ActiveJobs()
    {
        QueuedJob[] active = new JobQueue(Folder, tools).Active();
        if (active.Length == 0)
        {
            store.Refresh();
            new LostRuns(store).Recover(tools);
        }

        return active;
    }

    public JobArray[] Pack(IReadOnlyList<PlannedRun> runs, SlurmOptions options) =>
        JobArray.Pack(runs, options, ClusterLimits.Read(tools, options));

    public void Cancel(IEnumerable<JobId> jobs)
    {
        foreach (IGrouping<string?, JobId> cluster in jobs.GroupBy(job => job.Cluster))
        {
            tools.Ask("scancel", [.. cluster.First().Where, .. cluster.Select(job => job.Number)]);
        }
    }

    public JobId Submit(JobArray array, string name, WorkerPaths place)
    {
        string folder = Directory.CreateDirectory(Path.Combine(Folder, Guid.CreateVersion7().ToString("N"))).FullName;
        foreach ((int index, PlannedRun[] runs) in array.Tasks.Index())
        {
            byte[] json =
                JsonSerializer.SerializeToUtf8Bytes(new SlurmTask(resultsPath, place, runs), HarnessJson.Default.SlurmTask);
            File.WriteAllBytes(Path.Combine(folder, FormattableString.Invariant($"task-{index}.json")), json);
        }

        string script = Path.Combine(folder, "job.sh");
        File.WriteAllText(script, JobArray.Script([.. Subprocess.Self, SlurmTask.Command]));
        JobQueue.NoteAttempt(folder, array.User.Clusters);
        string answer = tools.Call("sbatch", ["--parsable", .. array.Options(name, folder), script]);
        JobId[] candidates = JobId.Parse(answer);
        JobQueue.Note(folder, candidates);
        return (candidates.Length == 1 ? null : new JobQueue(Folder, tools).Find(folder)) ?? candidates.LastOrDefault()
            ?? throw new IOException($"sbatch gave no job's id, and none is in the queue. It said: {answer.Trim()}");
    }

    /// <summary>Returns when no job is left that could run, or as soon as it is cancelled. Those left are stuck.</summary>
    /// <param name="tick">Is called each time that the queue is read.</param>
    /// <param name="tell">Is told why a job is pending, and when Slurm does not answer.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public QueuedJob[] Wait(Action tick, Action<string> tell, CancellationToken cancellation)
    {
        // Soon at first, for short jobs, and then at a pace that a shared controller can bear.
        double pauseSeconds = 0.5;
        var told = new HashSet<string>();
        QueuedJob[] earlier = [];
        for (int failures = 0; !cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(pauseSeconds));)
        {
            pauseSeconds = Math.Min(30, pauseSeconds * 1.1);
            string?[] news;
            try
            {
                QueuedJob[] active = ActiveJobs();
                tick();
                if (active.Length == 0 || (active.All(job => job.IsStuck) && active.SequenceEqual(earlier)))
                {
                    return active;
                }

                (earlier, failures) = (active, 0);
                news = Array.ConvertAll(active, job => job.Describe());
            }
            catch (IOException error) when (++failures < MostFailedQueries)
            {
                // Controllers restart, and jobs outlive that.
                news = [$"{error.Message} Trying again."];
            }

            foreach (string message in news.OfType<string>())
            {
                if (told.Add(message))
                {
                    tell(message);
                }
            }
        }

        return [];
    }

    /// <summary>Waits a while for records that are not to be seen yet, though their jobs have ended.</summary>
    public void AwaitRecords(PlannedRun[] due, Action<string> tell, CancellationToken cancellation)
    {
        bool AreMissing() => due.Any(run => !store.Has(run.Key));
        if (AreMissing())
        {
            tell($"The jobs have ended. Waiting up to {Figures.Duration(Lag.TotalSeconds)} for the last records to show.");
        }

        var waited = Stopwatch.StartNew();
        while (AreMissing() && waited.Elapsed < Lag && !cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(1)))
        {
            store.Refresh();
            new LostRuns(store).Recover(ask: null);
        }
    }

    private static bool IsOnNetwork(string folder) =>
        !OperatingSystem.IsWindows() && Directory.Exists(folder) && new DriveInfo(folder).DriveType == DriveType.Network;
}
