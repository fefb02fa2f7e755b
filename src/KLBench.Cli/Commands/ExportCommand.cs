using System.CommandLine;
using KLBench.Formats;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

internal sealed class ExportCommand : KLBenchCommand
{
    private readonly InstanceArguments instance = new();
    private readonly Option<string> output = new("--out")
    {
        Description = "The file to write: .uai or .fg, with or without .gz",
        HelpName = "FILE",
        Required = true,
    };

    public ExportCommand(Terminal terminal)
        : base("export", "Write an instance's factor graph to a file, with clamps as factors", terminal)
    {
        Options.Add(output);
        instance.AddTo(this);
    }

    protected override string[] Examples => ["stag-hunt M=4 N=100 --seed 3 --out hunt.fg", "alarm.bif --out alarm.uai"];

    public override string? FindMistake(ParseResult parsed) => FindMisplaced(parsed);

    protected override int Execute(ParseResult parsed)
    {
        using PluginHost host = LoadPlugins(parsed);
        InstanceSpec spec = instance.Read(parsed, PluginFolders(parsed));
        string path = parsed.GetRequiredValue(output);
        spec.File?.RefuseToOverwrite(path);
        var loaded = LoadedInstance.Load(host, spec).For(Views.FactorGraph);
        Terminal.Warn(loaded.Warnings);
        if (loaded.WhyNot(Views.FactorGraph) is { } cause)
        {
            throw new InputException($"This instance has no factor graph. {cause}");
        }

        ViewLimits.CheckExport(loaded.Instance, path);
        FactorGraph graph = loaded.Instance.CreateFactorGraph()
            ?? throw new InputException($"{spec.Problem} has no factor graph. 'klbench list' shows the problems that do.");
        ModelFile.Write(path, graph);
        string source = spec.File?.EvidencePath is { } used ? $" in {used}" : "";
        bool hasEvidence = spec.File is not null && (source.Length > 0 || graph.Evidence.Count > 0);
        string evidence = hasEvidence ? $", with the evidence{source}" : "";
        Terminal.Tell($"Wrote {Figures.Count(graph.Sizes.Count, "variable")} to {path}{evidence}.");
        Terminal.Warn(graph.Variables is null ? [] : ["this format has no names. Variables and states keep their order."]);
        return ExitCode.Success;
    }
}
