namespace KLBench.Harness;

/// <summary>A run beside the truth for its instance.</summary>
internal sealed record ScoredRun(RunSpec Spec, RunResult Result, Errors Errors)
{
    /// <summary>Scores each run against the first exact answer for the same instance, or the published one.</summary>
    public static List<ScoredRun> Score(IReadOnlyList<(RunSpec Spec, RunResult Result)> runs)
    {
        var truths = runs.GroupBy(run => run.Spec.Instance.Label).ToDictionary(group => group.Key, FindTruth);
        return
        [
            .. from run in runs
               let truth = truths[run.Spec.Instance.Label]
               select new ScoredRun(run.Spec, run.Result, Errors.Measure(run.Result.LogZ, run.Result.Marginals, run.Result.Observed, truth)),
        ];
    }

    private static Truth? FindTruth(IEnumerable<(RunSpec Spec, RunResult Result)> runs)
    {
        Truth? computed = runs.Where(run => run.Result is { Status: SolveStatus.Converged, Exact: true, LogZ: not null })
            .Select(run => new Truth(run.Spec.Solver, run.Result.LogZ, run.Result.Marginals))
            .FirstOrDefault();
        return Truth.Choose(computed, runs.First().Result.Published);
    }
}
