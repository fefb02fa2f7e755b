namespace KLBench.Harness;

/// <summary>
/// Something that a run is asked to do, which its measures are about. A further task, such as the most probable assignment,
/// needs an entry here and its measures in the <see cref="Catalogue"/>. Failures then rank, and tables form, as for these.
/// </summary>
/// <param name="IsAsked">Whether the run was to do it.</param>
/// <param name="Counts">Whether the figures that the run has for it may be scored.</param>
internal sealed record RunTask(Func<ScoredRun, bool> IsAsked, Func<ScoredRun, bool> Counts)
{
    /// <summary>log Z and the marginals. A run that a limit stopped is scored by its last estimate.</summary>
    public static RunTask Estimating { get; } = new(_ => true, run => run.Result.CountsAsEstimate);

    /// <summary>Bringing the first solve to its end. What a stopped run spent is not the price of that.</summary>
    public static RunTask Finishing { get; } = new(_ => true, run => run.Result.HasSolved);

    public static RunTask Planning { get; } = new(run => run.Steering.Plan && !run.IsHopeless, _ => true);

    public static RunTask RollingOut { get; } = new(run => run.Steering.Rollouts > 0 && !run.IsHopeless, _ => true);
}
