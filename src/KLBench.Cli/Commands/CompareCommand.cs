using System.CommandLine;
using System.Globalization;
using KLBench.Harness;

namespace KLBench.Cli;

internal sealed class CompareCommand : KLBenchCommand
{
    private const int MostChanges = 100;

    private readonly Argument<string> before = new("A") { Description = "The folder with the earlier results" };
    private readonly Argument<string> after = new("B") { Description = "The folder with the later results" };
    private readonly Option<string> tolerance = new("--tolerance")
    {
        Description = "The largest relative change to ignore [default: 1e-9]",
        HelpName = "X",
    };
    private readonly Option<string> maxSlowdown = new("--max-slowdown")
    {
        Description = "Also fail if a solver's time grew by more than this factor",
        HelpName = "X",
    };

    public CompareCommand(Terminal terminal)
        : base("compare", "Show what changed between two sets of results; exits with 1 if a status or an answer did", terminal)
    {
        Arguments.Add(before);
        Arguments.Add(after);
        Options.Add(tolerance);
        Options.Add(maxSlowdown);
    }

    protected override string[] Examples => ["out/before out/after --max-slowdown 1.5"];

    protected override int Execute(ParseResult parsed)
    {
        double largestRatio = ReadNumber(parsed, maxSlowdown) ?? double.PositiveInfinity;
        var first = new RecordStore(parsed.GetRequiredValue(before), warning => Terminal.Warn(warning));
        var second = new RecordStore(parsed.GetRequiredValue(after), warning => Terminal.Warn(warning));
        double? MarginalGap(RunRecord old, RunRecord next) =>
            Harness.MarginalGap.Between(first.FindMarginals(old.Key)?.Rows, second.FindMarginals(next.Key)?.Rows, [])?.Largest;
        var comparison = new Comparison(Load(first), Load(second), ReadNumber(parsed, tolerance) ?? 1e-9, MarginalGap);

        Print(comparison);
        TimeRatio[] slower = [.. comparison.Ratios.Where(ratio => ratio.GeometricMean > largestRatio)];
        Array.ForEach(slower, ratio => Terminal.Say(
            $"{ratio.Solver} takes {Figures.Short(ratio.GeometricMean)} times as long, which is over the limit."));
        return comparison.Changes.Count + slower.Length == 0 ? ExitCode.Success : ExitCode.Failure;
    }

    private static IEnumerable<RunRecord> Load(RecordStore store) => Listing.Read(store.Folder).Load(store).OfType<RunRecord>();

    private static double? ReadNumber(ParseResult parsed, Option<string> option) => parsed.GetValue(option) switch
    {
        null => null,
        string text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value >= 0 => value,
        string text => throw new InputException($"{option.Name} '{text}' must be a number, 0 or more."),
    };

    private void Print(Comparison comparison)
    {
        Change[] changes = [.. comparison.Changes.Take(MostChanges)];
        if (changes.Length > 0)
        {
            PrintChanges(changes);
            int hidden = comparison.Changes.Count - changes.Length;
            Terminal.Say(hidden > 0 ? $"And {Figures.Count(hidden)} more. Each folder's runs.csv has every run.\n" : "");
        }

        IReadOnlyList<TimeRatio> ratios = comparison.Ratios;
        TextColumn[] columns =
        [
            new("solver", [.. ratios.Select(ratio => ratio.Solver)]),
            TextColumn.Figure("runs", ratios.Select(ratio => Figures.Count(ratio.Runs))),
            TextColumn.Figure("geometric mean", ratios.Select(ratio => Figures.Short(ratio.GeometricMean))),
            TextColumn.Figure("lowest", ratios.Select(ratio => Figures.Short(ratio.Lowest))),
            TextColumn.Figure("highest", ratios.Select(ratio => Figures.Short(ratio.Highest))),
        ];
        if (ratios.Count > 0)
        {
            Terminal.Say("CPU time in B over that in A, on the runs that both answered:");
            Terminal.Print(new TextTable(columns, Terminal.Width).Lines.Append(""));
        }

        Terminal.Warn(comparison.HasOtherMachine ? ["A and B ran on different kinds of machine, which the ratios include."] : []);
        Terminal.Say($"{Figures.Count(comparison.Changes.Count)} of {Figures.Count(comparison.RunCount, "run")} changed.");
    }

    /// <summary>An instance's name is long, so it heads its rows unless there is room beside them.</summary>
    private void PrintChanges(Change[] changes)
    {
        TextColumn[] Columns(string indent) =>
        [
            new("solver", [.. changes.Select(change => indent + change.Solver)]),
            new("changed", [.. changes.Select(change => change.What)]),
            TextColumn.Figure("A", changes.Select(change => change.Before)),
            TextColumn.Figure("B", changes.Select(change => change.After)),
        ];

        string[] instances = [.. changes.Select(change => change.Instance)];
        var whole = new TextTable([new("instance", instances), .. Columns("")], Terminal.Width);
        Terminal.Print(whole.IsWhole ? whole.Lines : new TextTable(Columns("  "), Terminal.Width).LinesUnder(instances));
    }
}
