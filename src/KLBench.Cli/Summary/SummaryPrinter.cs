using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Cli;

/// <summary>What <c>run</c> ends with: which solver, at what price, what failed, and where the rest is.</summary>
/// <param name="terminal">Where it prints.</param>
/// <param name="advisor">Suggests what to do about a failure.</param>
/// <param name="isFull">Whether every cell of the matrix and every cause of failure is shown.</param>
internal sealed class SummaryPrinter(Terminal terminal, Advisor advisor, bool isFull)
{
    private const int MostCaveats = 2;

    private static readonly (string Mark, string Meaning)[] Marks =
    [
        (" ref.", "ref.: the answer that the others are scored against."),
        (" failed", "failed: runs that lack this figure rank last, and decide it."),
        (" –", "–: not known, or not asked for."),
        (" [", "[k]: the figure rests on only k of the runs."),
    ];

    public void Print(string name, IEnumerable<RunIdentity> planned, RunRecord[] records, RecordStore store)
    {
        if (isFull)
        {
            terminal.Say($"{name}, by setting. Medians over instances; cost is the solver's -log Z.\n");
            PrintLegend(CellTables.Print(terminal, records));
            terminal.Print("");
        }

        terminal.Say($"{name}: {Figures.Count(records.Length, "run")}. Medians over instances, and the worst instance.");
        string[] rows = SolverTable.Print(terminal, InstanceGroup.Of(planned, records));
        terminal.Print("");
        new Failures(terminal, store, advisor).Print(records, isFull);
        PrintLegend(rows);
        terminal.Say(Solving.Explain(records));
        PrintCaveats(records);
        if (records.Count(record => record.Result.Warnings.Count > 0) is > 0 and int warned)
        {
            terminal.Say($"There are warnings about {Figures.Count(warned, "run")}: see the column 'warnings' of runs.csv.");
        }

        // A path is never wrapped, so that it can be copied.
        terminal.Print($"Every run:           {Path.Combine(store.Folder, ResultsFolder.TableName)}");
        terminal.Print(isFull ? [] : ["Every setting:       the same command with --full (it runs nothing again)"]);
        terminal.Print($"Tables and figures:  klbench report {Quoted(store.Folder)}");
    }

    private static string Quoted(string path) =>
        path.All(letter => char.IsLetterOrDigit(letter) || @"-_./\:".Contains(letter)) ? path : $"\"{path}\"";

    private void PrintLegend(string[] rows)
    {
        IEnumerable<string> meanings = Marks.Where(mark => rows.Any(row => row.Contains(mark.Mark, StringComparison.Ordinal)))
            .Select(mark => Prose.Tied(mark.Meaning));
        terminal.Print(meanings.Any() ? Prose.Wrap(string.Join(' ', meanings), terminal.Width) : []);
    }

    private void PrintCaveats(RunRecord[] records)
    {
        string[] caveats = [.. records.Select(record => record.Errors.ReferenceCaveat).OfType<string>().Distinct()];
        if (caveats.Length > 0)
        {
            string rest = caveats.Length > MostCaveats && !isFull ? " See --full for the rest." : "";
            IEnumerable<string> shown = caveats.Take(isFull ? caveats.Length : MostCaveats);
            terminal.Say($"Some errors rest on a reference that is not certain. {string.Join(' ', shown)}{rest}");
        }
    }
}
