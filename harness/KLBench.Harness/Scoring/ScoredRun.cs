namespace KLBench.Harness;

/// <summary>A run beside the truth for its instance.</summary>
internal sealed record ScoredRun(RunSpec Spec, RunResult Result, Errors Errors)
{
    /// <summary>The policy cost less the optimum.</summary>
    public double? Regret => Result.PolicyCost?.Mean + (Errors.TrueLogZ ?? Result.ExactLogZ);

    public static ScoredRun Of(RunSpec spec, RunResult result, Truth? truth) =>
        new(spec, result, Errors.Measure(result.LogZ, result.Marginals, result.Observed, truth));

    /// <summary>Scores each run against the first exact answer for the same instance, or the published one.</summary>
    public static List<ScoredRun> Score(IReadOnlyList<(RunSpec Spec, RunResult Result)> runs)
    {
        var truths = runs.GroupBy(run => run.Spec.Instance.Label).ToDictionary(group => group.Key, FindTruth);
        return [.. runs.Select(run => Of(run.Spec, run.Result, truths[run.Spec.Instance.Label]))];
    }

    private static Truth? FindTruth(IEnumerable<(RunSpec Spec, RunResult Result)> runs)
    {
        Truth? computed = runs.Select(run => Truth.From(run.Spec, run.Result)).FirstOrDefault(truth => truth is not null);
        return Truth.Choose(computed, runs.First().Result.Published);
    }
}
