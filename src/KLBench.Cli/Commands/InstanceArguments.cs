using System.CommandLine;
using KLBench.Formats;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

/// <summary>The part of a command line that names one instance.</summary>
internal sealed class InstanceArguments
{
    private readonly Argument<string> problem = new("PROBLEM")
    {
        Description = "A problem's name, as 'klbench list' shows it, a model file such as X.uai or X.bif, "
            + "or your own chain's .toml file",
    };

    private readonly Option<string> evidence = new("--evidence")
    {
        Description = "A model file's evidence, or none [default: the .evid file beside it]",
        HelpName = "FILE",
    };

    private readonly Option<string[]> observe = new("--observe")
    {
        Description = "More evidence for a model file, by name or else by number; may be repeated",
        HelpName = "NAME=STATE",
    };

    private readonly Argument<string[]> settings = new("key=value") { Description = "The problem's parameters" };
    private readonly Option<string> seed = new("--seed")
    {
        Description = "Seeds the instance and the solver [default: 0]",
        HelpName = "N",
    };

    public void AddTo(Command command)
    {
        command.Arguments.Add(problem);
        command.Arguments.Add(settings);
        command.Options.Add(seed);
        command.Options.Add(evidence);
        command.Options.Add(observe);
    }

    public InstanceSpec Read(ParseResult parsed, string[] pluginFolders)
    {
        string name = parsed.GetRequiredValue(problem);
        string[] pairs = parsed.GetValue(settings) ?? [];
        int seedValue = Counts.Parse("seed", parsed.GetValue(seed) ?? "0", minimum: 0);
        if (IsModel(name, pluginFolders))
        {
            var file = ModelSource.Find(Path.GetFileName(name), name, parsed.GetValue(evidence), parsed.GetValue(observe));
            return pairs.Length == 0
                ? InstanceSpec.OfFile(file, seedValue)
                : throw new InputException(
                    $"A model file takes no parameters. If '{pairs[0]}' is evidence, put --observe before it.");
        }

        return Array.Find<Option>([evidence, observe], option => parsed.GetResult(option) is { Implicit: false }) is { } misplaced
            ? throw new InputException($"{misplaced.Name} goes with a model file, and {name} is not one.")
            : new InstanceSpec(name, pairs, seedValue);
    }

    /// <summary>A problem that claims an ending, such as .xml, keeps it.</summary>
    private static bool IsModel(string name, string[] pluginFolders)
    {
        if (ModelFormats.IsReserved(name))
        {
            return true;
        }

        if (!ModelFile.IsModelName(name) && (Declarations.IsName(name) || !ModelFormats.HoldsModel(name)))
        {
            return false;
        }

        using PluginHost? host = pluginFolders.Length > 1 || !ModelFile.IsModelName(name) ? new PluginHost(pluginFolders) : null;
        return host is null || LoadedInstance.ProblemOf(host, name) is null;
    }
}
