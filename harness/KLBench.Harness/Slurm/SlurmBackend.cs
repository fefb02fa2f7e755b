using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>
/// Submits runs as job arrays. Tasks write records straight into the results folder, so what is done is read from
/// there, and Slurm is asked only whether jobs are still in its queue.
/// </summary>
internal sealed class SlurmBackend(string resultsFolder)
{
    private const int DefaultLargestArray = 1001;
    private const int MostFailedQueries = 20;
    private const string JobFile = "job-id";

    private readonly string resultsPath = Path.GetFullPath(resultsFolder);

    /// <summary>Holds a folder for each array, with its tasks and their logs.</summary>
    public string Folder => Path.Combine(resultsPath, "slurm");

    /// <summary>The jobs submitted from this folder that are waiting or running.</summary>
    public string[] ActiveJobs()
    {
        string[] submitted = Directory.Exists(Folder) ? Directory.GetFiles(Folder, JobFile, SearchOption.AllDirectories) : [];
        return submitted.Length == 0 ? [] : [.. submitted.Select(path => File.ReadAllText(path).Trim()).Intersect(Queue())];
    }

    public static int LargestArray()
    {
        Match size = Regex.Match(Call("scontrol", "show", "config"), @"MaxArraySize\s*=\s*(\d+)");
        return size.Success ? Math.Max(1, int.Parse(size.Groups[1].Value, CultureInfo.InvariantCulture)) : DefaultLargestArray;
    }

    public static void Cancel(IEnumerable<string> jobs) => Subprocess.Run("scancel", jobs);

    /// <summary>Returns the job's id.</summary>
    public string Submit(JobArray array, string name, WorkerPaths place, SlurmOptions options)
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
        bool tracksMemory = Words(Call("sinfo", "--noheader", "--format=%m")).Any(megabytes => megabytes != "1");

        // The answer is "id" or "id;cluster".
        string job = Call("sbatch", ["--parsable", .. array.Options(name, folder, options, tracksMemory), script])
            .Split(';')[0].Trim();
        OutputFile.WriteText(Path.Combine(folder, JobFile), text => text.WriteLine(job));
        return job;
    }

    /// <summary>Returns when no job is left in the queue, or as soon as it is cancelled.</summary>
    public void Wait(Action tick, CancellationToken cancellation)
    {
        // Soon at first, for short jobs, and then at a pace that a shared controller can bear.
        double pauseSeconds = 0.5;
        for (int failures = 0; !cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(pauseSeconds));)
        {
            pauseSeconds = Math.Min(30, pauseSeconds * 1.1);
            try
            {
                bool isOver = ActiveJobs().Length == 0;
                failures = 0;
                tick();
                if (isOver)
                {
                    return;
                }
            }
            catch (IOException) when (++failures < MostFailedQueries)
            {
                // Controllers restart, and jobs outlive that.
            }
        }
    }

    private static string[] Queue() => Words(Call("squeue", "--noheader", "--me", "--format=%F"));

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private static string Call(string program, params string[] arguments)
    {
        var call = Subprocess.Run(program, arguments);
        return call.ExitCode == 0
            ? call.Output
            : throw new IOException($"{program} failed. {call.Error.ReplaceLineEndings(" ")}");
    }
}
