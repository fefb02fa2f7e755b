using System.Text.Json;
using System.Text.RegularExpressions;
using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>
/// Gives a record to a run that took its whole task with it, which would otherwise be submitted for ever. Before each run a task
/// leaves a draft of its record, and Slurm's last words in the task's log tell what became of it.
/// </summary>
internal sealed partial class LostRuns(RecordStore store)
{
    private const string Running = ".running";
    private const string Unexplained = ".unexplained";

    public static void Begin(string taskPath, PlannedRun run) => OutputFile.Write(
        Path.ChangeExtension(taskPath, Running),
        stream => StoredRecord.Write(stream, RecordStore.RecordOf(run, new RunResult { Status = SolveStatus.Crashed })));

    public static void End(string taskPath) => File.Delete(Path.ChangeExtension(taskPath, Running));

    /// <param name="ask">Slurm's programs, once no job is left in the queue. Until then only the logs can be trusted.</param>
    public void Recover(SlurmTools? ask)
    {
        foreach (string path in Drafts(Running))
        {
            string logPath = Path.ChangeExtension(path, ".log");
            string lastWords = string.Join('\n', File.Exists(logPath) ? File.ReadLines(logPath).TakeLast(10) : []);
            string state = ask is null ? "" : StateOf(path, ask);
            bool wasCancelled = Cancelled().IsMatch($"{lastWords} {state}");
            bool ranOut = OverLimit().IsMatch($"{lastWords} {state}") || (!wasCancelled && Killed().IsMatch(lastWords));
            if (ranOut || ask is not null)
            {
                Settle(path, ranOut, wasCancelled, lastWords);
            }
        }
    }

    private static TracedRecord? Read(string path)
    {
        try
        {
            return StoredRecord.ReadWhole(File.ReadAllBytes(path));
        }
        catch (Exception error) when (error is JsonException or IOException)
        {
            return null;
        }
    }

    /// <summary>Accounting may be switched off, and then this is empty.</summary>
    private static string StateOf(string path, SlurmTools tools)
    {
        string task = Path.GetFileNameWithoutExtension(path)["task-".Length..];
        return JobQueue.IdsOf(Path.GetDirectoryName(path) ?? "") is [JobId job]
            ? tools.Ask("sacct", [.. job.Where, "--noheader", "--parsable2", "--format=State", $"--jobs={job.Number}_{task}"])
            : "";
    }

    [GeneratedRegex("exceeded (job |step )?(virtual )?memory limit|OUT_OF_ME", RegexOptions.IgnoreCase)]
    private static partial Regex OverLimit();

    [GeneratedRegex("oom[-_ ]kill|out[- ]of[- ]memory", RegexOptions.IgnoreCase)]
    private static partial Regex Killed();

    [GeneratedRegex("CANCELLED|PREEMPTED|NODE_FAIL|TIMEOUT")]
    private static partial Regex Cancelled();

    private string[] Drafts(string ending)
    {
        string folder = Path.Combine(store.Folder, SlurmBackend.FolderName);
        return Directory.Exists(folder) ? Directory.GetFiles(folder, $"task-*{ending}", SearchOption.AllDirectories) : [];
    }

    /// <summary>A task that vanishes once may have lost its node. Twice in the same run, it is the run's fault.</summary>
    private void Settle(string path, bool ranOut, bool wasCancelled, string lastWords)
    {
        if (Read(path) is { } draft && !store.Has(draft.Key) && (ranOut || !wasCancelled))
        {
            if (!ranOut && !Drafts(Unexplained).Any(earlier => Read(earlier)?.Key == draft.Key))
            {
                File.Move(path, Path.ChangeExtension(path, Unexplained), overwrite: true);
                return;
            }

            RunResult result = draft.Result with
            {
                Status = ranOut ? SolveStatus.OutOfMemory : SolveStatus.Crashed,
                Message = ranOut
                    ? "The cluster killed the task for its memory."
                    : "The task was killed twice during this run, with no word why, perhaps for its memory.",
                Log = Privacy.Scrub(lastWords),
            };
            store.Replace(draft with { Result = result });
        }

        File.Delete(path);
    }
}
