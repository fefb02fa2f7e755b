using System.CommandLine;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

internal sealed class RunCommand : KLBenchCommand
{
    private readonly Argument<string> file = new("EXPERIMENT") { Description = "The experiment's TOML file" };
    private readonly Option<string> output = new("--out") { Description = "The folder for the results", HelpName = "DIR", Required = true };

    public RunCommand(Terminal terminal)
        : base("run", "Run an experiment's matrix, write runs.csv and print a summary", terminal)
    {
        Arguments.Add(file);
        Options.Add(output);
    }

    protected override string[] Examples => ["sweep.toml --out results/sweep"];

    protected override int Execute(ParseResult parsed, PluginHost host)
    {
        Experiment experiment = ExperimentFile.Read(parsed.GetRequiredValue(file), host);
        Terminal.Warn(experiment.Warnings);
        var folder = new ResultsFolder(parsed.GetRequiredValue(output));
        if (folder.EarlierTablePath is { } earlier)
        {
            Terminal.Error.WriteLine($"The earlier table is kept as {earlier}.");
        }

        var runner = new ExperimentRunner(run => new Runner(host, run).Run(), folder);
        List<ScoredRun> runs = ProgressPrinter.Show(Terminal, experiment, starting => runner.Run(experiment, starting));
        foreach (Summary summary in Summary.Of(runs))
        {
            Terminal.Out.WriteLine(summary.Title);
            Terminal.PrintTable(summary.Headers, summary.Rows, Array.LastIndexOf(summary.Headers, "status") + 1);
        }

        Terminal.Out.WriteLine(Summary.Legend);
        Terminal.Error.WriteLine($"{Figures.Count(runs.Count)} runs are in {folder.TablePath}.");
        return ExitCode.Success;
    }
}
