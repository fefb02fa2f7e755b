using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>Asks Slurm which of the jobs that were submitted from a folder are still in its queue.</summary>
/// <param name="folder">Holds a folder for each array.</param>
/// <param name="tools">Slurm's programs.</param>
internal sealed class JobQueue(string folder, SlurmTools tools)
{
    private const string JobFile = "job-id";

    // Written before sbatch is called, with the cluster's name if one was asked for, since its answer can be lost.
    private const string AttemptFile = "submitting";

    /// <summary>The array's id, among any other numbers that sbatch printed and that could not be told from it.</summary>
    public static JobId[] IdsOf(string arrayFolder) =>
        Path.Combine(arrayFolder, JobFile) is var path && File.Exists(path) ? JobId.Parse(File.ReadAllText(path)) : [];

    public static void NoteAttempt(string arrayFolder, string? clusters) =>
        OutputFile.WriteText(Path.Combine(arrayFolder, AttemptFile), text => text.WriteLine(clusters));

    public static void Note(string arrayFolder, params JobId[] jobs) =>
        OutputFile.WriteText(Path.Combine(arrayFolder, JobFile), text => Array.ForEach(jobs, text.WriteLine));

    /// <exception cref="IOException">Slurm did not answer, which says nothing of the jobs.</exception>
    public QueuedJob[] Active()
    {
        string[] arrays = Directory.Exists(folder) ? Directory.GetDirectories(folder) : [];
        IEnumerable<JobId> Ids(string array) => IdsOf(array) is [_, ..] noted ? noted : new[] { Find(array) }.OfType<JobId>();
        JobId[] submitted = [.. arrays.Order(StringComparer.Ordinal).SelectMany(Ids).Distinct()];
        return [.. submitted.GroupBy(job => job.Cluster).SelectMany(jobs => InQueue([.. jobs]))];
    }

    /// <summary>Finds the job of an array whose id was never noted, by the folder that it runs in.</summary>
    public JobId? Find(string arrayFolder)
    {
        string attempt = Path.Combine(arrayFolder, AttemptFile);
        string[] clusters = File.Exists(attempt) ? File.ReadAllText(attempt).Trim().Split(',') : [];
        foreach (JobId anyJob in clusters.Select(cluster => new JobId("", cluster.Length > 0 ? cluster : null)))
        {
            bool IsHere(string[] row) => row[^1].EndsWith(Path.GetFileName(arrayFolder), StringComparison.Ordinal);
            if (Array.Find(Rows(tools.Call("squeue", Query(anyJob, "%F|%Z"))), IsHere) is [string number, ..])
            {
                Note(arrayFolder, anyJob with { Number = number });
                return anyJob with { Number = number };
            }
        }

        return null;
    }

    /// <summary>Without --all, the jobs of a hidden partition are left out.</summary>
    private static string[] Query(JobId job, string format) =>
        [.. job.Where, "--noheader", "--me", "--all", $"--format={format}"];

    private static string[][] Rows(string text) =>
        [.. text.Split('\n').Select(line => line.Split('|', StringSplitOptions.TrimEntries))];

    private static string? ReasonOf(string[][] tasks) => tasks switch
    {
        [] => null,
        _ when tasks.Any(task => task[1] is "RUNNING" or "COMPLETING" or "CONFIGURING") => null,
        _ when tasks.Any(task => task[1] == "SUSPENDED") => "Suspended",
        _ => tasks.Select(task => task[2] is "None" or "" ? task[1] : task[2]).FirstOrDefault(reason => reason != "PENDING"),
    };

    private IEnumerable<QueuedJob> InQueue(JobId[] jobs)
    {
        string[][] rows = Rows(tools.Call("squeue", Query(jobs[0], "%F|%T|%r")));
        return from job in jobs
               let tasks = Array.FindAll(rows, row => row[0] == job.Number)
               where tasks.Length > 0
               select new QueuedJob(job, ReasonOf(Array.FindAll(tasks, task => task.Length > 2)));
    }
}
