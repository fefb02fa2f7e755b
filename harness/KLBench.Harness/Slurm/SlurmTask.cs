using System.Text.Json;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>The runs of one task of a job array. It may be run any number of times, as a requeued task is.</summary>
internal sealed record SlurmTask(string ResultsFolder, WorkerPaths Place, IReadOnlyList<PlannedRun> Runs)
{
    public const string Command = "task";

    public static void Run(string path, Action<string> log, CancellationToken cancellation)
    {
        SlurmTask task = JsonSerializer.Deserialize(File.ReadAllBytes(path), HarnessJson.Default.SlurmTask)
            ?? throw new InputException($"{path} is not a task.");
        using var host = new PluginHost(task.Place.PluginFolders);
        var keys = new RunKeys(host, task.Place.Folder);
        if (task.Runs.Any(run => keys.Plan(run.Spec).Key != run.Key))
        {
            throw new InputException(
                "A plugin or a model file has changed since this task was submitted. Run the experiment again.");
        }

        var store = new RecordStore(task.ResultsFolder, log);
        PlannedRun[] due = [.. task.Runs.Where(run => !store.Has(run.Key))];
        var backend = new LocalBackend(task.Place, store, () => { }) { Starting = run => LostRuns.Begin(path, run) };
        backend.Run(due, jobs: 1, run => log($"{run.Identity.Solver} on {run.Identity.Instance}"), cancellation);
        if (!cancellation.IsCancellationRequested)
        {
            LostRuns.End(path);
        }
    }
}
