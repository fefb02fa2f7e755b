using System.Text.RegularExpressions;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>Tells of the runs that did not plainly converge: failures by their cause, and the rest as counts.</summary>
/// <param name="terminal">Where it prints.</param>
/// <param name="store">Has the failed runs' logs.</param>
/// <param name="advisor">Knows what else can take a problem.</param>
internal sealed partial class Failures(Terminal terminal, RecordStore store, Advisor advisor)
{
    private const int MostCauses = 3;
    private const int MostNames = 3;
    private const int LongestCause = 240;

    public void Print(RunRecord[] records, bool isFull)
    {
        // Causes that differ only in their numbers, such as the memory that was needed, are one cause.
        RunRecord[][] causes = [.. records.Where(HasFailed)
            .GroupBy(run => (run.Outcome, Numbers().Replace(CauseOf(run), "")))
            .Select(runs => runs.ToArray())
            .OrderByDescending(runs => (runs[0].IsWrong || runs[0].Result.Status == SolveStatus.Crashed, runs.Length))];
        int shown = isFull ? causes.Length : Math.Min(MostCauses, causes.Length);
        Array.ForEach(causes[..shown], PrintCause);
        if (causes.Length > shown)
        {
            string more = Figures.Count(causes[shown..].Sum(runs => runs.Length), "more run");
            terminal.Say($"{more} failed otherwise: see --full, or the column 'message' of runs.csv.", hang: 2);
        }

        string[] others =
        [
            .. records.Where(run => !HasFailed(run) && run.Result.Status != SolveStatus.Converged)
                .GroupBy(run => run.Outcome)
                .Select(runs => Count([.. runs], runs.Key)),
            .. CountIfAny(records, run => run.Result.Plan is { Valid: false } && !run.IsHopeless, "with an invalid plan"),
            .. CountIfAny(records, run => run.Result.PolicyCost?.FailedRollouts > 0 && !run.IsHopeless, "with a failed rollout"),
        ];
        if (others.Length > 0)
        {
            terminal.Say($"{(causes.Length > 0 ? "Other runs" : "Runs")}: {string.Join(", ", others)}.", hang: 2);
        }
    }

    private static bool HasFailed(RunRecord run) => !run.Result.IsAnswer || run.IsWrong;

    private static string CauseOf(RunRecord run) => run switch
    {
        { IsWrong: true, Errors.LogZ: > 0 } => "It gave an answer, but Z = 0.",
        { IsWrong: true } => "It answered that Z = 0, but Z is above 0.",
        _ => run.Result.Message ?? "No cause was given.",
    };

    private static string Count(RunRecord[] runs, string outcome) =>
        $"{Figures.Count(runs.Length)} {outcome} ({Prose.List(runs.Select(run => run.Solver).Distinct(), MostNames)})";

    private static string[] CountIfAny(RunRecord[] records, Predicate<RunRecord> holds, string outcome) =>
        Array.FindAll(records, holds) is { Length: > 0 } runs ? [Count(runs, outcome)] : [];

    [GeneratedRegex(@"\d[\d.,e+-]*( ?[KMGTPE]?B\b)?")]
    private static partial Regex Numbers();

    private void PrintCause(RunRecord[] runs)
    {
        RunRecord first = runs[0];
        terminal.Say($"{Count(runs, first.Outcome)}, {(runs.Length > 1 ? "first on" : "on")} {first.Run.Instance}:", hang: 4);
        string? advice = advisor.After(first.Result, first.Run.Problem, first.Run.SolverName, optionPrefix: "");
        terminal.Say($"  {Cells.Shorten(Cells.OneLine(CauseOf(first)), LongestCause)} {advice}");
        if (first.Result is { Status: SolveStatus.Crashed, Log.Length: > 0 })
        {
            terminal.Say($"  Its log is in {store.PathOf(first.Key)}", hang: 2);
        }
    }
}
