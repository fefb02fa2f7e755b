using KLBench.Numerics;

namespace KLBench.Harness;

/// <summary>The runs of an experiment whose record is missing or damaged, or that other work held back.</summary>
internal static class Backlog
{
    /// <summary>What a summary or a report says of runs that a busy machine cut short.</summary>
    public static string[] AnnounceStarved(IEnumerable<RunRecord> records) =>
        records.Count(record => record.Result.IsStarved) is > 0 and int count
            ? [$"A busy machine starved {Figures.Count(count, "run")} of CPU time. Run the experiment again when it is idle."]
            : [];

    /// <summary>Each once, in an order shuffled by the seed, so that no solver always meets the machine warm or busy.</summary>
    public static PlannedRun[] Of(Experiment experiment, RunRecord?[] records, RecordStore store, bool retriesFailed, int jobs)
    {
        HashSet<string> spoilt = store.FindLostMarginals(records, "Those runs count as missing.");
        bool WasHeldBack(RunResult result) => result.IsStarved
            || (result.Status == SolveStatus.OutOfMemory && result.MemoryShareBytes < Limits.DefaultMemory(jobs));
        bool IsDue(RunRecord? record) => record is null || spoilt.Contains(record.Key) || WasHeldBack(record.Result)
            || (retriesFailed && !record.Result.IsAnswer);

        PlannedRun[] due = [.. experiment.Runs.Where((_, index) => IsDue(records[index])).DistinctBy(run => run.Key)];
        var random = new SeededRandom(experiment.OrderSeed);
        for (int last = due.Length - 1; last > 0; last--)
        {
            int chosen = random.Next(last + 1);
            (due[last], due[chosen]) = (due[chosen], due[last]);
        }

        return due;
    }

    /// <summary>The time for some runs, several at once, if each takes all that it may; null if one has no limit.</summary>
    public static double? Seconds(PlannedRun[] runs, int jobs, Func<Limits, double?> each)
    {
        // No job is still busy later than the mean load plus what it has to itself of the longest run (Graham, 1966).
        double? total = runs.Aggregate((double?)0, (sum, run) => sum + each(run.Spec.Limits));
        double longest = runs.Max(run => each(run.Spec.Limits)) ?? 0;
        bool areAlike = runs.All(run => each(run.Spec.Limits) == longest);
        return areAlike ? Math.Ceiling((double)runs.Length / jobs) * longest : longest + ((total - longest) / jobs);
    }
}
