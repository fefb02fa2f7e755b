using System.CommandLine;
using KLBench.Formats;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>The part of a command line that names one instance.</summary>
internal sealed class InstanceArguments
{
    private readonly Argument<string> problem = new("PROBLEM")
    {
        Description = $"A problem's name, as 'klbench list' shows it, a {ModelFormats.ReadableEndings} model, "
            + "or your own chain's .toml file",
    };

    private readonly Option<string> evidence = new("--evidence")
    {
        Description = "A model file's evidence, or none [default: the .evid file beside it]",
        HelpName = "FILE",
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
    }

    public InstanceSpec Read(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(problem);
        string[] pairs = parsed.GetValue(settings) ?? [];
        int seedValue = Counts.Parse("seed", parsed.GetValue(seed) ?? "0", minimum: 0);
        if (ModelFile.IsModelName(name))
        {
            return pairs.Length == 0
                ? InstanceSpec.OfFile(ModelSource.Find(Path.GetFileName(name), name, parsed.GetValue(evidence)), seedValue)
                : throw new InputException($"A model file takes no parameters, so '{pairs[0]}' has no meaning here.");
        }

        return parsed.GetValue(evidence) is null
            ? new InstanceSpec(name, pairs, seedValue)
            : throw new InputException($"--evidence goes with a model file, and {name} is not one.");
    }
}
