using System.Diagnostics;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>One call of <c>run</c>: sends a campaign's missing runs to a back end, and tells the user how it goes.</summary>
internal sealed class CampaignConsole(Campaign campaign, WorkerPaths place, Terminal terminal, CancellationToken cancellation)
{
    private readonly Experiment experiment = campaign.Experiment;
    private readonly ResultsFolder folder = campaign.Folder;
    private string? logFolder;

    public void RunLocally(int jobs, bool retriesFailed)
    {
        PlannedRun[] due = TakeBacklog(retriesFailed, jobs);
        if (due.Length > 1 && jobs * due.Max(run => run.Spec.Limits.Threads) > Environment.ProcessorCount)
        {
            terminal.Warn($"this uses more threads than the machine's {Figures.Count(Environment.ProcessorCount, "core")}, "
                + "so times will be too long.");
        }

        static string KindOf(PlannedRun run) => $"{run.Identity.CellName()} {run.Identity.Solver}";

        var progress = new ProgressPrinter(terminal, due.Length);
        var left = new TimeLeft(due.Select(KindOf), jobs);
        var clock = Stopwatch.StartNew();
        int done = 0;

        // Each job has a thread of its own, on which one run begins as the last one ends. Its first run also starts a worker.
        using var began = new ThreadLocal<double?>();
        void Count(PlannedRun run)
        {
            lock (left)
            {
                double now = clock.Elapsed.TotalSeconds;
                if (began.Value is { } start)
                {
                    left.Add(KindOf(run), now - start);
                }
                else
                {
                    left.Skip(KindOf(run));
                }

                began.Value = now;
                progress.Show(++done, left);
            }
        }

        progress.During(() => campaign.RunLocally(due, place, jobs, Count, cancellation));
    }

    public void RunOnSlurm(SlurmOptions options, bool retriesFailed, bool detaches)
    {
        var backend = new SlurmBackend(folder.Store, SlurmTools.Installed);
        logFolder = backend.Folder;
        var submitted = new List<JobId>();
        QueuedJob[] active = backend.ActiveJobs();
        PlannedRun[] due = TakeBacklog(retriesFailed && active.Length == 0, jobs: 1);
        if (active.Length > 0)
        {
            terminal.Tell($"Nothing is submitted, since these jobs are still in the queue: {Numbers(active)}.");
        }

        foreach (JobArray array in active.Length == 0 && due.Length > 0 ? backend.Pack(due, options) : [])
        {
            submitted.Add(backend.Submit(array, experiment.Name, place));
            terminal.Tell($"Submitted job {submitted[^1].Number}, with {Figures.Count(array.Tasks.Length, "task")}.");
            bool isCut = array.Tasks[0].Length < options.RunsPerTask && array.Tasks.Length > 1;
            terminal.Warn(isCut ? [$"a task has only {Figures.Count(array.Tasks[0].Length, "run")}, to fit its time."] : []);
        }

        if (detaches)
        {
            Array.ForEach([.. active.Select(job => job.Describe()).OfType<string>()], reason => terminal.Tell(reason));
            terminal.Tell("For the table so far, run this with --collect in place of --detach. Without either, it waits.");
            return;
        }

        QueuedJob[] stuck = Await(backend, due);
        if (cancellation.IsCancellationRequested)
        {
            backend.Cancel(submitted);
        }
        else if (stuck.Length > 0)
        {
            terminal.Warn("the jobs cannot start as they are, so this stops waiting. Change them with 'scontrol update', "
                + $"or end them with 'scancel {Numbers(stuck)}' and run this again with other options.");
        }
        else
        {
            backend.AwaitRecords(due, message => terminal.Tell(message), cancellation);
        }
    }

    /// <summary>Whether <see cref="Conclude"/> found certain answers that contradict each other.</summary>
    public bool HasConflict { get; private set; }

    /// <summary>Scores the records, writes the table and prints the summary. Returns the exit code.</summary>
    public int Conclude(SummaryPrinter summary)
    {
        RunRecord[] present = campaign.Conclude();
        string[] conflicts = Conflicts.Announce(present);
        HasConflict = conflicts.Length > 0;
        if (HasConflict)
        {
            terminal.Say(string.Join("\n  ", conflicts) + "\n", hang: 2);
        }

        if (!cancellation.IsCancellationRequested && present.Length > 0)
        {
            summary.Print(experiment.Name, experiment.Runs.Select(run => run.Identity), present, folder.Store);
        }
        else
        {
            terminal.Tell($"{folder.TablePath} has {Figures.Count(present.Length, "run")}.");
        }

        if (present.DistinctBy(record => record.Machine.Kind()).Count() > 1)
        {
            terminal.Warn("these runs come from more than one kind of machine, so their times do not compare.");
        }

        terminal.Warn(Backlog.AnnounceStarved(present));

        // The top of a long summary has scrolled away by now.
        terminal.Warn(HasConflict ? ["there are conflicts. See the top of the summary, or the column 'conflict'."] : []);
        int missing = experiment.Runs.Count - present.Length;
        if (missing == 0)
        {
            return ExitCode.Success;
        }

        string logs = logFolder is null ? "" : $" The tasks' logs are in {logFolder}.";
        terminal.Tell($"{Figures.Count(missing, "run")} {(missing == 1 ? "has" : "have")} no record yet. "
            + $"Run the experiment again to do the rest.{logs}");
        return cancellation.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Failure;
    }

    private static string Numbers(QueuedJob[] jobs) => string.Join(' ', jobs.Select(job => job.Id.Number));

    private PlannedRun[] TakeBacklog(bool retriesFailed, int jobs)
    {
        PlannedRun[] due = campaign.TakeBacklog(retriesFailed, jobs);
        terminal.Tell($"{experiment.Name}: {Figures.Count(due.Length)} of {Figures.Count(experiment.Runs.Count, "run")} to do.");
        return due;
    }

    /// <summary>Only the pace of new records is known here. It counts from the first, since the rest was spent queuing.</summary>
    private QueuedJob[] Await(SlurmBackend backend, PlannedRun[] due)
    {
        var progress = new ProgressPrinter(terminal, due.Length);
        var sinceLast = new Stopwatch();
        TimeLeft? left = null;
        int known = 0;
        void Poll()
        {
            int done = due.Count(run => folder.Store.Has(run.Key));
            if (done > known)
            {
                for (int run = known; run < done; run++)
                {
                    left?.Add("", sinceLast.Elapsed.TotalSeconds / (done - known));
                }

                left ??= new TimeLeft(Enumerable.Repeat("", due.Length - done), jobs: 1);
                known = done;
                sinceLast.Restart();
            }

            progress.Show(done, left);
        }

        QueuedJob[] stuck = [];
        progress.During(() => stuck = backend.Wait(Poll, progress.Say, cancellation));
        return stuck;
    }
}
