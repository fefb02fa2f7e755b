using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>One call of <c>run</c>: sends the missing runs to a back end, and then makes the table.</summary>
internal sealed class Campaign
{
    private readonly Experiment experiment;
    private readonly ResultsFolder folder;
    private readonly WorkerPaths place;
    private readonly Terminal terminal;
    private readonly CancellationToken cancellation;
    private readonly Listing listing;
    private RunRecord?[]? records;
    private string? logFolder;

    public Campaign(
        Experiment experiment, ResultsFolder folder, WorkerPaths place, Terminal terminal, CancellationToken cancellation)
    {
        this.experiment = experiment;
        this.folder = folder;
        this.place = place;
        this.terminal = terminal;
        this.cancellation = cancellation;
        listing = Listing.Of(experiment);
        folder.Begin(listing);
    }

    public void RunLocally(int jobs, bool retriesFailed)
    {
        PlannedRun[] due = TakeBacklog(retriesFailed);
        if (due.Length > 1 && jobs * due.Max(run => run.Spec.Limits.Threads) > Environment.ProcessorCount)
        {
            terminal.Warn($"this uses more threads than the machine's {Figures.Count(Environment.ProcessorCount)} cores, "
                + "so times will be too long.");
        }

        folder.Reserve();
        var backend = new LocalBackend(place, folder.Store, folder.FreeReserve);
        int done = 0;
        ProgressPrinter.Show(
            terminal, due.Length, show => backend.Run(due, jobs, _ => show(Interlocked.Increment(ref done)), cancellation));
        folder.FreeReserve();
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
        RunRecord?[] all = records ?? listing.Load(folder.Store);
        new Scorer(folder.Store, experiment, warning => terminal.Warn(warning)).Update(all);
        RunRecord[] present = [.. all.OfType<RunRecord>()];
        folder.WriteTable(present);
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
        if (present.Length == all.Length)
        {
            return ExitCode.Success;
        }

        string logs = logFolder is null ? "" : $" The tasks' logs are in {logFolder}.";
        terminal.Error.WriteLine(
            $"{Figures.Count(all.Length - present.Length)} runs have no record yet. Run the experiment again to do them.{logs}");
        return cancellation.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Failure;
    }

    /// <summary>The runs to do. Their damaged or failed records are set aside, and not overwritten.</summary>
    private PlannedRun[] TakeBacklog(bool retriesFailed)
    {
        RunRecord?[] found = listing.Load(folder.Store);
        PlannedRun[] due = Backlog.Of(experiment, found, retriesFailed);
        Array.ForEach(due, run => folder.Store.SetAside(run.Key, "earlier"));
        records = due.Length == 0 ? found : null;
        terminal.Error.WriteLine($"{experiment.Name}: {Figures.Count(due.Length)} of {Figures.Count(found.Length)} runs to do.");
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
