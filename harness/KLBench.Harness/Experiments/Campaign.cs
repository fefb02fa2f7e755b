namespace KLBench.Harness;

/// <summary>An experiment at work in its results folder: what is left to do, and the table of what is done.</summary>
internal sealed class Campaign
{
    private readonly Listing listing;

    // Kept if nothing is due, so that a large folder is read once.
    private RunRecord?[]? unchanged;
    private bool isChecked;

    public Campaign(Experiment experiment, ResultsFolder folder)
    {
        Experiment = experiment;
        Folder = folder;
        listing = Listing.Of(experiment);
        folder.Begin(listing);
        new LostRuns(folder.Store).Recover(ask: null);
    }

    public Experiment Experiment { get; }

    public ResultsFolder Folder { get; }

    /// <summary>The runs to do. Their damaged or failed records are set aside, and not overwritten.</summary>
    public PlannedRun[] TakeBacklog(bool retriesFailed, int jobs)
    {
        RunRecord?[] found = listing.Load(Folder.Store);
        PlannedRun[] due = Backlog.Of(Experiment, found, Folder.Store, retriesFailed, jobs);
        Array.ForEach(due, run => Folder.Store.SetAside(run.Key, "earlier"));
        isChecked = true;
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
    public RunRecord[] Conclude()
    {
        RunRecord?[] records = unchanged ?? listing.Load(Folder.Store);
        if (!isChecked)
        {
            Folder.Store.FindLostMarginals(records, "Run the experiment again to make them again.");
        }

        new Scorer(Folder.Store, Experiment).Update(records);
        RunRecord[] present = [.. records.OfType<RunRecord>()];
        Folder.WriteTable(present);
        return present;
    }
}
