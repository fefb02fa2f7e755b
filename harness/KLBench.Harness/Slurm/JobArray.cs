using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>Tasks that are submitted together, since their runs need the same memory and threads.</summary>
internal sealed record JobArray(PlannedRun[][] Tasks)
{
    // Every task counts against the cluster's limit on jobs, and a short one wastes its start.
    private const int MostTasks = 1000;
    private const double ShortestTaskSeconds = 600;
    private const long HarnessBytes = 256 << 20;

    public static IEnumerable<JobArray> Pack(IReadOnlyList<PlannedRun> runs, int? runsPerTask, int largestArray)
    {
        foreach (PlannedRun[] alike in runs.GroupBy(run => run.Spec.Limits).Select(group => group.ToArray()))
        {
            double filling = Math.Min(ShortestTaskSeconds / WorstSeconds(alike[0]) ?? 1, alike.Length);
            int size = runsPerTask ?? (int)Math.Max(1, Math.Max(filling, Math.Ceiling((double)runs.Count / MostTasks)));
            foreach (PlannedRun[][] tasks in alike.Chunk(size).Chunk(largestArray))
            {
                yield return new JobArray(tasks);
            }
        }
    }

    /// <summary>The job script. It runs in the array's folder, and all its words are quoted.</summary>
    public static string Script(IEnumerable<string> command)
    {
        static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
        return $"#!/bin/sh\nexec {string.Join(' ', command.Select(Quote))} \"task-$SLURM_ARRAY_TASK_ID.json\"\n";
    }

    /// <param name="name">The job's name.</param>
    /// <param name="folder">Holds the tasks, and takes their logs.</param>
    /// <param name="options">The user's options.</param>
    /// <param name="tracksMemory">A cluster that does not know its nodes' memory refuses any request for it.</param>
    public IEnumerable<string> Options(string name, string folder, SlurmOptions options, bool tracksMemory)
    {
        Limits limits = Tasks[0][0].Spec.Limits;
        double? minutes = 1 + (Tasks[0].Length * WorstSeconds(Tasks[0][0]) / 60);
        string?[] derived =
        [
            $"--job-name={name}",
            $"--chdir={folder}",
            $"--output={folder.Replace("%", "%%", StringComparison.Ordinal)}/task-%a.log",
            Invariant($"--array=0-{Tasks.Length - 1}"),
            Invariant($"--cpus-per-task={limits.Threads}"),
            minutes is { } time ? Invariant($"--time={Math.Ceiling(time)}") : null,
            tracksMemory && limits.MemoryBytes is { } bytes ? Invariant($"--mem={(bytes + HarnessBytes) >> 20}M") : null,
            options.Partition is null ? null : $"--partition={options.Partition}",
            options.Account is null ? null : $"--account={options.Account}",
        ];
        return [.. derived.OfType<string>(), .. options.Extra];
    }

    private static double? WorstSeconds(PlannedRun run) => run.Spec.Limits.WorstSeconds() + IsolatedRunner.BuildingSeconds;
}
