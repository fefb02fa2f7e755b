using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Cli;

/// <summary>
/// Says which solver to take for a group of instances, and at what price. Only a solver that solved every instance is in the
/// running, and it is called the best only if it passes the sign test that sets a report's figure in bold.
/// </summary>
internal static class Verdict
{
    private const int MostNames = 3;

    // With fewer, even a win on every one is not significant.
    private const int FewestInstances = 6;

    private static readonly Measure Error = Catalogue.Named(MeasureColumns.Error);
    private static readonly Measure Time = Catalogue.Named(MeasureColumns.Time);

    /// <summary>Null if there is only one solver.</summary>
    public static string? On(InstanceGroup group)
    {
        if (group.Missing > 0)
        {
            return $"No verdict with {Figures.Count(group.Missing, "run")} to go: the rows may cover different instances.";
        }

        if (group.Records.Any(record => record.Errors.Conflict is not null))
        {
            return "No verdict, since answers are in conflict.";
        }

        if (group.Records.Any(record => record.Result.IsStarved))
        {
            return "No verdict, since a busy machine starved some runs.";
        }

        SolverRuns[] able = Array.FindAll(group.Solvers, solver => solver.Runs.All(HasDelivered));
        bool hasFailedToSteer = group.Solvers.Except(able).Any(solver => solver.Runs.All(run => run.IsSolved));
        string all = (group.InstanceCount == 1 ? "it" : "them all") + (hasFailedToSteer ? ", steering included" : "");
        bool isCertain = able.SelectMany(solver => solver.Runs).All(run => Solving.Judge(run) == Solved.Certainly);
        string solved = isCertain ? "solved" : "may have solved";
        return able switch
        {
            _ when group.Solvers.Length == 1 => null,
            [] => $"No solver solved {all}.",
            [SolverRuns only] => $"Only {only.Name} {solved} {all}.",
            _ when able.Length == group.Solvers.Length => Compare(able, group),
            _ => $"{NameOrCount(able)} {solved} {all}. {Compare(able, group)}",
        };
    }

    /// <summary>The table shows which they are, so a long list is not spelled out.</summary>
    private static string NameOrCount(SolverRuns[] solvers)
    {
        const int LongestList = 40;
        string names = Prose.List(solvers.Select(solver => solver.Name));
        return Cells.Width(names) <= LongestList ? names : Figures.Count(solvers.Length, "solver");
    }

    /// <summary>Whether it solved its instance, and gave any plan and rollouts that were asked for and are possible.</summary>
    private static bool HasDelivered(RunRecord run) => run is { IsSolved: true, Result.IsAnswer: true }
        && (!RunTask.Planning.IsAsked(run) || run.Result.Plan is { Valid: true })
        && (!RunTask.RollingOut.IsAsked(run) || run.Result.PolicyCost?.Mean is not null);

    private static string Compare(SolverRuns[] able, InstanceGroup group)
    {
        bool isScored = group.ScoredCount == group.InstanceCount;
        SolverRuns[] closest = MostAccurate(able, isScored);
        SolverRuns? fastest = Field.Machine.VariesIn(group.Records) ? null : Winner(Time, able);
        string accuracy = closest.Length > 0
            ? $"Most accurate: {Prose.List(closest.Select(solver => solver.Name), MostNames)}."
            : isScored ? "None is clearly the most accurate." : "Their accuracy is not known throughout.";
        if (fastest is null)
        {
            return group.InstanceCount < FewestInstances
                ? $"{accuracy} Too few instances to name the fastest."
                : $"{accuracy} None is clearly the fastest.";
        }

        // The winner on most instances may still lose more time on a few hard ones.
        SolverRuns thriftiest = able.OrderBy(solver => Time.Sample(solver.Runs).Sum()).First();
        string total = thriftiest == fastest ? "" : $" Least time in total: {thriftiest.Name}.";
        return closest is [SolverRuns only] && only == fastest
            ? $"Most accurate and fastest: {fastest.Name}.{total}"
            : $"{accuracy} Fastest: {fastest.Name}{Price(fastest, closest)}.{total}";
    }

    /// <summary>The solvers whose every answer is exact, or else one whose errors are clearly the least.</summary>
    private static SolverRuns[] MostAccurate(SolverRuns[] able, bool isScored)
    {
        SolverRuns[] exact =
            Array.FindAll(able, solver => solver.Runs.All(run => run.Result is { HasExactAnswer: true, Caveat: null }));
        return exact.Length == 0 && isScored && Winner(Error, able) is { } winner ? [winner] : exact;
    }

    /// <summary>What the fastest solver gains on the quickest of the most accurate, and what it gives up.</summary>
    private static string Price(SolverRuns fastest, SolverRuns[] closest)
    {
        static double MedianTime(SolverRuns solver) => Measure.Median([.. Time.Sample(solver.Runs).Order()]);

        if (closest.Length == 0 || closest.Contains(fastest) || MedianTime(fastest) <= 0)
        {
            return "";
        }

        string gain = $", {Figures.Short(closest.Min(MedianTime) / MedianTime(fastest))} times as fast";
        double worst = Error.Sample(fastest.Runs).DefaultIfEmpty(double.PositiveInfinity).Max();
        return Error.Format(worst) switch
        {
            _ when double.IsInfinity(worst) => gain,
            "0" => $"{gain} with no error in log Z",
            string error => $"{gain} and up to {error} {Error.Unit} off",
        };
    }

    private static SolverRuns? Winner(Measure measure, SolverRuns[] solvers)
    {
        RunRecord[]? runs = SignTest.Winner(measure, [.. solvers.Select(solver => solver.Runs)]);
        return Array.Find(solvers, solver => solver.Runs == runs);
    }
}
