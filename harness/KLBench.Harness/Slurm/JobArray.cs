using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>Tasks that are submitted together, since their runs need the same memory and threads.</summary>
internal sealed record JobArray(PlannedRun[][] Tasks, SlurmOptions User, ClusterLimits Cluster)
{
    // Every task counts against the cluster's limit on jobs, and a short one wastes its start.
    private const int MostTasks = 1000;
    private const double ShortestTaskSeconds = 600;
    private const double StartSeconds = 60;
    private const long HarnessBytes = 256 << 20;

    /// <exception cref="InputException">A single run is more than the partition allows.</exception>
    public static JobArray[] Pack(IReadOnlyList<PlannedRun> runs, SlurmOptions user, ClusterLimits cluster)
    {
        List<JobArray> arrays = [];
        double? mostSeconds = 60 * (ClusterLimits.ParseMinutes(user.Time) ?? cluster.Minutes);
        foreach (PlannedRun[] alike in runs.GroupBy(run => run.Spec.Limits).Select(group => group.ToArray()))
        {
            Limits limits = alike[0].Spec.Limits;
            Check(limits, user, cluster);
            double filling = ShortestTaskSeconds / EachSeconds(limits) ?? 1;
            double wanted = user.RunsPerTask ?? Math.Max(filling, Math.Ceiling((double)runs.Count / MostTasks));
            double fitting = (mostSeconds - TaskSeconds(limits, runs: 0)) / EachSeconds(limits) ?? wanted;
            int size = (int)Math.Clamp(Math.Min(wanted, fitting), 1, alike.Length);
            IEnumerable<PlannedRun[][]> groups = alike.Chunk(size).Chunk(Math.Max(1, cluster.LargestArray));
            arrays.AddRange(groups.Select(tasks => new JobArray(tasks, user, cluster)));
        }

        return [.. arrays];
    }

    /// <summary>The job script. It runs in the array's folder, and all its words are quoted.</summary>
    public static string Script(IEnumerable<string> command)
    {
        static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
        return $"#!/bin/sh\nexec {string.Join(' ', command.Select(Quote))} \"task-${{SLURM_ARRAY_TASK_ID:-0}}.json\"\n";
    }

    /// <param name="name">The job's name.</param>
    /// <param name="folder">Holds the tasks, and takes their logs.</param>
    public IEnumerable<string> Options(string name, string folder)
    {
        Limits limits = Tasks[0][0].Spec.Limits;
        double? minutes = TaskSeconds(limits, Tasks[0].Length) / 60;
        bool isArray = Cluster.LargestArray > 0;
        string?[] derived =
        [
            $"--job-name={name}",
            $"--chdir={folder}",
            $"--output={folder.Replace("%", "%%", StringComparison.Ordinal)}/task-{(isArray ? "%a" : "0")}.log",
            isArray ? Invariant($"--array=0-{Tasks.Length - 1}") : null,
            Invariant($"--cpus-per-task={limits.Threads}"),
            minutes is { } time ? Invariant($"--time={Math.Min(Math.Ceiling(time), Cluster.Minutes ?? time + 1)}") : null,
            Megabytes(limits, User, Cluster) is { } megabytes ? Invariant($"--mem={megabytes}M") : null,
            User.Partition is null ? null : $"--partition={User.Partition}",
            User.Account is null ? null : $"--account={User.Account}",
        ];
        return [.. derived.OfType<string>(), .. User.Extra];
    }

    /// <summary>A run that reaches its limit, and is not slow to build as well.</summary>
    private static double? EachSeconds(Limits limits) => limits.WorstSeconds() + Limits.BuildingSeconds;

    /// <summary>One run may take all that a run can, so that a task always finishes at least one.</summary>
    private static double? TaskSeconds(Limits limits, int runs) =>
        StartSeconds + limits.WholeSeconds() + ((runs - 1) * EachSeconds(limits));

    private static long? Megabytes(Limits limits, SlurmOptions user, ClusterLimits cluster) =>
        cluster.TracksMemory && !user.SetsMemory ? (limits.MemoryBytes + HarnessBytes) >> 20 : null;

    private static void Check(Limits limits, SlurmOptions user, ClusterLimits cluster)
    {
        if (user.Time is null && limits.WorstSeconds() is { } seconds && seconds >= 60 * cluster.Minutes)
        {
            string allowed = Figures.Duration(60 * cluster.Minutes ?? 0);
            throw new InputException($"A run may take {Figures.Duration(seconds)}, and the partition's MaxTime is {allowed}. "
                + "Lower time-limit, or choose another --partition. If your QOS allows more, ask with --sbatch=--time=MINUTES.");
        }

        if (Megabytes(limits, user, cluster) is { } megabytes && megabytes > cluster.Megabytes)
        {
            throw new InputException(Invariant($"A task needs {megabytes} MB, and the partition's MaxMemPerNode is ")
                + Invariant($"{cluster.Megabytes} MB. Lower memory-limit, or choose another --partition."));
        }
    }
}
