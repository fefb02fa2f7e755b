using System.CommandLine;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Cli;

internal sealed class ReportCommand : KLBenchCommand
{
    private readonly Argument<string> folder = new("DIR") { Description = "The folder with the results" };
    private readonly Option<string> rows = new("--rows")
    {
        Description = "One table, with a row for each value of these fields",
        HelpName = "A,B",
    };
    private readonly Option<string> columns = new("--columns") { Description = "The measures in the tables", HelpName = "A,B" };
    private readonly Option<string[]> where = new("--where")
    {
        Description = "Only these runs, as in solver=bp; may be repeated",
        HelpName = "FILTER",
    };
    private readonly Option<string[]> plots = new("--plot")
    {
        Description = "Draw a measure against a field; may be repeated",
        HelpName = "Y:X",
    };
    private readonly Option<string> layoutFile = new("--layout")
    {
        Description = "The tables and figures [default: report.toml, if any]",
        HelpName = "FILE",
    };
    private readonly Option<string> output = new("--out")
    {
        Description = "The folder for the report [default: DIR]",
        HelpName = "DIR",
    };
    private readonly Option<string> publish = Publisher.NewOption();
    private readonly Strictness strictness = new();

    public ReportCommand(Terminal terminal)
        : base("report", "Make tables, figures and a web page from stored results", terminal)
    {
        Arguments.Add(folder);
        Array.ForEach<Option>([rows, columns, where, plots, layoutFile, output, publish, strictness.Option], Options.Add);
    }

    protected override string[] Examples =>
    [
        "out/sweep",
        "out/sweep --rows lambda,solver --columns converged,cpuSeconds,absLogZError --where agents=4",
        "out/sweep --plot iterations:lambda",
    ];

    public override void PrintFurtherHelp(ParseResult parsed)
    {
        base.PrintFurtherHelp(parsed);
        Terminal.Out.WriteLine($"\nMeasures: {string.Join(", ", Catalogue.Measures.Select(measure => measure.Name))}, "
            + "and the error at a time, as in absLogZError@20s");
        Terminal.Out.WriteLine(
            "Fields: problem, instance, seed, solver, status, solveStatus, machine, threads, time-limit, memory-limit, "
            + "and each parameter's long name");
    }

    protected override int Execute(ParseResult parsed)
    {
        string source = parsed.GetRequiredValue(folder);
        string? published = parsed.GetValue(publish);
        if (published is not null && parsed.GetValue(output) is not null)
        {
            throw new InputException("Give --out or --publish, and not both.");
        }

        string target = published ?? parsed.GetValue(output) ?? source;
        var results = Results.Read(source, warning => Terminal.Warn(warning));
        results = results with { Records = Filter.Apply(parsed.GetValue(where) ?? [], results.Records) };
        Layout layout = parsed.GetValue(layoutFile) is { } path ? LayoutFile.Read(path) : Publisher.FindLayout(target, source);
        new Publisher(Terminal).Write(results, Adjust(layout, parsed, results.Records), target, packs: published is not null);
        string[] conflicts = Conflicts.Announce(results.Records);
        Terminal.Warn(conflicts.Length > 0 ? [string.Join("\n  ", conflicts)] : []);
        return strictness.ExitCodeFor(parsed, conflicts.Length > 0, ExitCode.Success);
    }

    private static string[]? Split(string? list) =>
        list?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static ChartSpec ReadPlot(string text) => text.Split(
        ':', 2, StringSplitOptions.TrimEntries) is [string measure, string field]
        ? new ChartSpec($"{measure}-{field}", ChartKind.Sweep) { X = field, Y = measure }
        : throw new InputException($"--plot '{text}' must be a measure and a field, as in cpuSeconds:lambda.");

    private Layout Adjust(Layout layout, ParseResult parsed, RunRecord[] records)
    {
        IEnumerable<TableSpec> tables = Split(parsed.GetValue(rows)) is { } fields
            ? [new TableSpec("table", fields)]
            : layout.Tables ?? DefaultParts.Tables(records, layout.Labels);
        string[] filters = parsed.GetValue(where) ?? [];
        ChartSpec[] asked = [.. (parsed.GetValue(plots) ?? []).Select(plot => ReadPlot(plot) with { Format = layout.Format })];
        return layout with
        {
            Introduction = filters.Length > 0
                ? $"{layout.Introduction} Only the runs with {string.Join(" and ", filters)}.".Trim()
                : layout.Introduction,
            Tables = [.. tables.Select(table => table with { Columns = Split(parsed.GetValue(columns)) ?? table.Columns })],
            Charts = asked.Length > 0 ? asked : layout.Charts,
            PictureCount = asked.Length > 0 && !layout.AsksForPictures ? 0 : layout.PictureCount,
        };
    }
}
