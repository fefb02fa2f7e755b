namespace KLBench.Harness;

/// <summary>A run beside the exact answer for its instance.</summary>
/// <param name="Spec">What was run.</param>
/// <param name="Result">What it gave.</param>
/// <param name="LogZError">The solver's log Z minus the exact one; null where either is missing.</param>
internal sealed record ScoredRun(RunSpec Spec, RunResult Result, double? LogZError)
{
    /// <summary>Scores each run against the first exact answer that any solver gave for the same instance.</summary>
    public static List<ScoredRun> Score(IReadOnlyList<(RunSpec Spec, RunResult Result)> runs)
    {
        var exact = new Dictionary<string, double>();
        foreach ((RunSpec spec, RunResult result) in runs)
        {
            if (result is { Status: SolveStatus.Converged, Exact: true, LogZ: { } logZ })
            {
                exact.TryAdd(spec.Instance.Label, logZ);
            }
        }

        double? Truth(RunSpec spec) => exact.TryGetValue(spec.Instance.Label, out double logZ) ? logZ : null;
        return [.. runs.Select(run => new ScoredRun(run.Spec, run.Result, run.Result.LogZ - Truth(run.Spec)))];
    }
}
