using System.CommandLine;
using KLBench.Harness;
using KLBench.Hosting;
using KLBench.Reports;

namespace KLBench.Cli;

internal sealed class RunCommand : KLBenchCommand
{
    private readonly Argument<string> file = new("EXPERIMENT") { Description = "The experiment's TOML file" };
    private readonly Option<string> output = new("--out")
    {
        Description = "The folder for the results",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<string> jobs = new("--jobs")
    {
        Description = "The runs at a time on this machine [default: 1]",
        HelpName = "N",
    };
    private readonly Option<bool> full = new("--full")
    {
        Description = "Also print a row for each setting and solver, and every cause of failure",
    };
    private readonly Option<bool> dryRun = new("--dry-run") { Description = "Only count the runs, and give the worst-case time" };
    private readonly Option<bool> retry = new("--retry-failed") { Description = "Also do again the runs that gave no answer" };
    private readonly Option<bool> collect = new("--collect")
    {
        Description = "Run nothing, and make the table from the records so far",
    };
    private readonly Option<string> publish = Publisher.NewOption();
    private readonly SlurmArguments slurm = new();
    private readonly Strictness strictness = new();

    public RunCommand(Terminal terminal)
        : base("run", "Do the runs of an experiment that have no record yet, write runs.csv and print a summary", terminal)
    {
        Arguments.Add(file);
        Array.ForEach<Option>([output, jobs, full, dryRun, retry, collect, publish, strictness.Option], Options.Add);
        slurm.AddTo(this);
    }

    protected override string[] Examples =>
        ["sweep.toml --out out/sweep --jobs 4", "sweep.toml --out out/sweep --backend slurm --partition short --detach"];

    public override string? FindMistake(ParseResult parsed)
    {
        string[] words = [.. CommandLine.Positional(parsed)];
        string[] keys = [.. RunOptions.Keys, .. RunOptions.LaterKeys];
        foreach (string option in words.Where(CommandLine.IsOption).Select(word => word.Split('=')[0]))
        {
            if (Array.Find(keys, key => option == $"--{key}" || $"{option}s" == $"--{key}") is { } key)
            {
                return $"Unknown option '{option}'. Set it in the experiment's file, as {key} = ...";
            }
        }

        return words switch
        {
            [_, string folder] when !words.Any(CommandLine.IsOption) && parsed.GetResult(output) is not { Tokens.Count: > 0 } =>
                $"The folder for the results is an option: write --out {folder}.",
            [string name, ..] when !File.Exists(name) && File.Exists($"{name}.toml") =>
                $"{name}: there is no such file. Did you mean '{name}.toml'?",
            [string name, ..] when !Path.Exists(name) && !CommandLine.IsOption(name) =>
                $"{name}: there is no such file. 'klbench new experiment first-look --out .' writes an experiment to start from, "
                + "and 'klbench solve' takes a single problem.",
            _ => null,
        };
    }

    protected override int Execute(ParseResult parsed)
    {
        (int exitCode, bool hasConflict) = RunAndPublish(parsed);
        return strictness.ExitCodeFor(parsed, hasConflict, exitCode);
    }

    private (int ExitCode, bool HasConflict) RunAndPublish(ParseResult parsed)
    {
        if (parsed.GetValue(publish) is not { } target || parsed.GetValue(dryRun) || slurm.Detaches(parsed))
        {
            return Run(parsed);
        }

        string path = parsed.GetRequiredValue(output);
        if (Path.GetRelativePath(path, target) == ".")
        {
            throw new InputException("--publish needs another folder than --out.");
        }

        RecordPack.Prepare(target);
        Layout layout = Publisher.FindLayout(target, path);
        (int exitCode, bool hasConflict) = Run(parsed);
        if (exitCode == ExitCode.Success)
        {
            new Publisher(Terminal).Write(Results.Read(path, warning => Terminal.Warn(warning)), layout, target, packs: true);
        }

        return (exitCode, hasConflict);
    }

    private (int ExitCode, bool HasConflict) Run(ParseResult parsed)
    {
        int jobCount = Counts.Parse("jobs", parsed.GetValue(jobs) ?? "1", minimum: 1);
        SlurmOptions? cluster = slurm.Read(parsed);
        using PluginHost host = LoadPlugins(parsed);
        Experiment experiment = ExperimentFile.Read(parsed.GetRequiredValue(file), host);
        Terminal.Warn(experiment.Warnings);
        string path = parsed.GetRequiredValue(output);
        if (parsed.GetValue(dryRun))
        {
            var store = new RecordStore(path, warning => Terminal.Warn(warning));
            RunRecord?[] records = Listing.Of(experiment).Load(store);
            PrintDryRun(experiment, Backlog.Of(experiment, records, store, parsed.GetValue(retry), jobCount), jobCount);
            return (ExitCode.Success, false);
        }

        if (parsed.GetValue(collect))
        {
            RefuseToHide(experiment, path);
        }

        using var interruption = new Interruption();
        using var folder = new ResultsFolder(path, warning => Terminal.Warn(warning));
        var place = new WorkerPaths(experiment.Folder, PluginFolders(parsed));
        var campaign = new CampaignConsole(new Campaign(experiment, folder), place, Terminal, interruption.Token);
        var summary = new SummaryPrinter(Terminal, new Advisor(host), parsed.GetValue(full));
        if (parsed.GetValue(collect))
        {
            return (campaign.Conclude(summary), campaign.HasConflict);
        }

        if (cluster is null)
        {
            campaign.RunLocally(jobCount, parsed.GetValue(retry));
            return (campaign.Conclude(summary), campaign.HasConflict);
        }

        campaign.RunOnSlurm(cluster, parsed.GetValue(retry), slurm.Detaches(parsed));
        return slurm.Detaches(parsed) ? (ExitCode.Success, false) : (campaign.Conclude(summary), campaign.HasConflict);
    }

    /// <summary>Collecting nothing would replace the index of the results that the folder does hold.</summary>
    private static void RefuseToHide(Experiment experiment, string path)
    {
        var store = new RecordStore(path, _ => { });
        bool hasNone = Listing.Exists(path) && !experiment.Runs.Any(run => store.Has(run.Key));
        if (hasNone && Listing.Read(path).Runs.Any(row => store.Has(row.Key)))
        {
            throw new InputException($"The records in '{path}' are of other settings or builds, so there is nothing to collect. "
                + "'klbench report' shows them, and running without --collect makes them again.");
        }
    }

    private void PrintDryRun(Experiment experiment, PlannedRun[] due, int jobCount)
    {
        Terminal.Say($"{experiment.Name}: {Figures.Count(experiment.Runs.Count, "run")}, "
            + $"of which {Figures.Count(due.Length)} {(due.Length == 1 ? "is" : "are")} to do.");
        if (Backlog.Seconds(due, jobCount, limits => limits.WholeSeconds()) is not { } worst)
        {
            Terminal.Say("Worst case: unbounded, since some runs have no time-limit.");
            return;
        }

        double limited = Backlog.Seconds(due, jobCount, limits => limits.Seconds) ?? 0;
        Terminal.Say($"Worst case: {Figures.Duration(worst)}, with {Figures.Count(jobCount)} at a time. "
            + $"The time limits make {Figures.Duration(limited)} of that. The rest is what each run may take to build its model, "
            + "to warm up and to stop, which is usually a small part of a second.");
    }
}
