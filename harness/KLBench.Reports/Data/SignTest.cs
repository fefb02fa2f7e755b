using KLBench.Harness;
using MathNet.Numerics.Distributions;

namespace KLBench.Reports;

/// <summary>Decides whether one solver is the best, by a sign test against each rival on the instances that both ran.</summary>
internal static class SignTest
{
    // Closer than this, two values are the same answer rounded differently.
    private const double Tie = 1e-9;

    /// <summary>The runs of the solver that beats every other, or null if the data support none.</summary>
    public static RunRecord[]? Winner(Measure measure, IReadOnlyList<RunRecord[]> solvers)
    {
        if (measure.Better is Better.Incomparable or Better.Neither)
        {
            return null;
        }

        Entrant[] entrants = [.. solvers.Select(runs => new Entrant(measure, runs)).Where(entrant => entrant.Losses.Count > 0)];
        Entrant? leader = entrants.Length > 1 ? entrants.MinBy(entrant => entrant.Typical) : null;
        if (leader is null || leader.Runs.Any(measure.IsOwnReference))
        {
            return null;
        }

        return entrants.All(rival => rival == leader || Beats(leader, rival, measure)) ? leader.Runs : null;
    }

    private static bool Beats(Entrant leader, Entrant rival, Measure measure)
    {
        int wins = 0;
        int defeats = 0;
        foreach ((string instance, double own) in leader.Losses)
        {
            if (rival.Losses.TryGetValue(instance, out double other)
                && Math.Abs(own - other) > Tie * Math.Max(1, Math.Min(Math.Abs(own), Math.Abs(other))))
            {
                (wins, defeats) = own < other ? (wins + 1, defeats) : (wins, defeats + 1);
            }
        }

        // A wrong answer, an early stop or a plan that is not valid is no way to be the fastest.
        bool IsAsOften(Func<RunRecord, bool> succeeds) => leader.ShareOf(succeeds) >= rival.ShareOf(succeeds);
        bool hasEarnedIt =
            !measure.IsResource || (IsAsOften(run => run.IsSolved) && IsAsOften(run => run.IsSolved || run.HasConverged));
        return hasEarnedIt && leader.Typical < rival.Typical && wins > defeats
            && 2 * Binomial.CDF(0.5, wins + defeats, defeats) < 1 - Estimate.Level;
    }

    private sealed class Entrant(Measure measure, RunRecord[] runs)
    {
        private readonly int sign = measure.Better == Better.Higher ? -1 : 1;

        public RunRecord[] Runs => runs;

        public Dictionary<string, double> Losses =>
            field ??= measure.ByInstance(runs).ToDictionary(pair => pair.Key, pair => sign * pair.Value);

        public double Typical => sign * Estimate.Of(measure, runs)?.Value ?? double.PositiveInfinity;

        public double ShareOf(Func<RunRecord, bool> succeeds) =>
            (double)runs.Count(run => succeeds(run) && !HasInvalidPlan(run)) / runs.Length;

        private bool HasInvalidPlan(RunRecord run) => measure.Task == RunTask.Planning && run.Result.Plan is { Valid: false };
    }
}
