using System.CommandLine;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

/// <summary>The part of a command line that names one instance.</summary>
internal sealed class InstanceArguments
{
    private readonly Argument<string> problem = new("PROBLEM") { Description = "A problem's name, as 'klbench list' shows it" };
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
    }

    public InstanceSpec Read(ParseResult parsed, PluginHost host) => InstanceSpec.Parse(
        host.GetProblem(parsed.GetRequiredValue(problem)),
        parsed.GetValue(settings) ?? [],
        Counts.Parse("seed", parsed.GetValue(seed) ?? "0", minimum: 0));
}
