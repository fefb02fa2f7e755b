using KLBench.Numerics;

namespace KLBench.Harness;

/// <summary>The runs of an experiment that have no usable record.</summary>
internal static class Backlog
{
    /// <summary>Each once, in an order shuffled by the seed, so that no solver always meets the machine warm or busy.</summary>
    public static PlannedRun[] Of(Experiment experiment, RunRecord?[] records, bool retriesFailed)
    {
        bool IsDue(RunRecord? record) => record is null || (retriesFailed && !record.Result.IsAnswer);

        PlannedRun[] due = [.. experiment.Runs.Where((_, index) => IsDue(records[index])).DistinctBy(run => run.Key)];
        var random = new SeededRandom(experiment.OrderSeed);
        for (int last = due.Length - 1; last > 0; last--)
        {
            int chosen = random.Next(last + 1);
            (due[last], due[chosen]) = (due[chosen], due[last]);
        }

        return due;
    }

    /// <summary>The time if every run reaches its limit; null if some have none.</summary>
    public static double? WorstSeconds(IEnumerable<PlannedRun> runs) =>
        runs.Aggregate((double?)0, (sum, run) => sum + run.Spec.Limits.Seconds);
}
