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
        PlannedRun[] due = TakeBacklog(retriesFailed);
        if (due.Length > 1 && jobs * due.Max(run => run.Spec.Limits.Threads) > Environment.ProcessorCount)
        {
            terminal.Warn($"this uses more threads than the machine's {Figures.Count(Environment.ProcessorCount)} cores, "
                + "so times will be too long.");
        }

        int done = 0;
        ProgressPrinter.Show(terminal, due.Length, show =>
            campaign.RunLocally(due, place, jobs, _ => show(Interlocked.Increment(ref done)), cancellation));
    }

    public void RunOnSlurm(SlurmOptions options, bool retriesFailed, bool detaches)
    {
        var backend = new SlurmBackend(folder.Store.Folder);
        logFolder = backend.Folder;
        var submitted = new List<string>();
        string[] active = backend.ActiveJobs();
        PlannedRun[] due = TakeBacklog(retriesFailed && active.Length == 0);
        if (active.Length > 0)
        {
            terminal.Error.WriteLine(
                $"Nothing is submitted, since these jobs are still in the queue: {string.Join(' ', active)}.");
        }

        bool submits = active.Length == 0 && due.Length > 0;
        foreach (JobArray array in submits ? JobArray.Pack(due, options.RunsPerTask, SlurmBackend.LargestArray()) : [])
        {
            submitted.Add(backend.Submit(array, experiment.Name, place, options));
            terminal.Error.WriteLine($"Submitted job {submitted[^1]}, with {Figures.Count(array.Tasks.Length)} tasks.");
        }

        if (detaches)
        {
            terminal.Error.WriteLine(
                "For the table so far, run this with --collect in place of --detach. Without either, it waits.");
            return;
        }

        ProgressPrinter.Show(
            terminal, due.Length, show => backend.Wait(() => show(due.Count(run => folder.Store.Has(run.Key))), cancellation));
        if (cancellation.IsCancellationRequested && submitted.Count > 0)
        {
            SlurmBackend.Cancel(submitted);
        }
    }

    /// <summary>Whether <see cref="Conclude"/> found certain answers that contradict each other.</summary>
    public bool HasConflict { get; private set; }

    /// <summary>Scores the records, writes the table and prints the summary. Returns the exit code.</summary>
    public int Conclude()
    {
        RunRecord[] present = campaign.Conclude(warning => terminal.Warn(warning));
        string[] conflicts = Conflicts.Announce(present);
        HasConflict = conflicts.Length > 0;
        if (HasConflict)
        {
            terminal.Out.WriteLine(string.Join("\n  ", conflicts) + "\n");
        }

        if (!cancellation.IsCancellationRequested && present.Length > 0)
        {
            PrintSummary(present);
        }

        // The top of a long summary has scrolled away by now.
        terminal.Warn(HasConflict ? ["there are conflicts. See the top of the summary, or the column 'conflict'."] : []);
        terminal.Error.WriteLine($"{Figures.Count(present.Length)} runs are in {folder.TablePath}.");
        int missing = experiment.Runs.Count - present.Length;
        if (missing == 0)
        {
            return ExitCode.Success;
        }

        string logs = logFolder is null ? "" : $" The tasks' logs are in {logFolder}.";
        terminal.Error.WriteLine(
            $"{Figures.Count(missing)} runs have no record yet. Run the experiment again to do them.{logs}");
        return cancellation.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Failure;
    }

    private PlannedRun[] TakeBacklog(bool retriesFailed)
    {
        PlannedRun[] due = campaign.TakeBacklog(retriesFailed);
        terminal.Error.WriteLine(
            $"{experiment.Name}: {Figures.Count(due.Length)} of {Figures.Count(experiment.Runs.Count)} runs to do.");
        return due;
    }

    private void PrintSummary(RunRecord[] present)
    {
        const int MostRows = 400;
        foreach (Summary summary in Summary.Of(present))
        {
            terminal.Out.WriteLine(summary.Title);
            terminal.PrintTable(summary.Headers, summary.Rows.Take(MostRows), Array.LastIndexOf(summary.Headers, "status") + 1);
            if (summary.Rows.Length > MostRows)
            {
                terminal.Out.WriteLine($"The other {Figures.Count(summary.Rows.Length - MostRows)} rows are left out here.");
            }
        }

        terminal.Out.WriteLine(Summary.Legend);
        foreach (string caveat in present.Select(record => record.Errors.ReferenceCaveat).OfType<string>().Distinct())
        {
            terminal.Out.WriteLine($"Some errors rest on a reference that is not certain. {caveat}");
        }
        if (present.DistinctBy(record => record.Machine.Kind()).Count() > 1)
        {
            terminal.Warn("these runs come from more than one kind of machine, so their times do not compare.");
        }
    }
}
