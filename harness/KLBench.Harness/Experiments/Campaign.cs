namespace KLBench.Harness;

/// <summary>An experiment at work in its results folder: what is left to do, and the table of what is done.</summary>
internal sealed class Campaign
{
    private readonly Listing listing;

    // Kept if nothing is due, so that a large folder is read once.
    private RunRecord?[]? unchanged;

    public Campaign(Experiment experiment, ResultsFolder folder)
    {
        Experiment = experiment;
        Folder = folder;
        listing = Listing.Of(experiment);
        folder.Begin(listing);
    }

    public Experiment Experiment { get; }

    public ResultsFolder Folder { get; }

    /// <summary>The runs to do. Their damaged or failed records are set aside, and not overwritten.</summary>
    public PlannedRun[] TakeBacklog(bool retriesFailed)
    {
        RunRecord?[] found = listing.Load(Folder.Store);
        PlannedRun[] due = Backlog.Of(Experiment, found, retriesFailed);
        Array.ForEach(due, run => Folder.Store.SetAside(run.Key, "earlier"));
        unchanged = due.Length == 0 ? found : null;
        return due;
    }

    public void RunLocally(
        PlannedRun[] due, WorkerPaths paths, int jobs, Action<PlannedRun> finished, CancellationToken cancellation)
    {
        Folder.Reserve();
        new LocalBackend(paths, Folder.Store, Folder.FreeReserve).Run(due, jobs, finished, cancellation);
        Folder.FreeReserve();
    }

    /// <summary>Scores the runs that have a record, writes their table and returns them.</summary>
    public RunRecord[] Conclude(Action<string> warn)
    {
        RunRecord?[] records = unchanged ?? listing.Load(Folder.Store);
        new Scorer(Folder.Store, Experiment, warn).Update(records);
        RunRecord[] present = [.. records.OfType<RunRecord>()];
        Folder.WriteTable(present);
        return present;
    }
}
