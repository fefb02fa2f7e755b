using System.CommandLine;
using KLBench.Hosting;

namespace KLBench.Cli;

internal sealed class ListCommand : KLBenchCommand
{
    private readonly Argument<string?> name = new("NAME")
    {
        Description = "Show only this problem or solver",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object" };

    public ListCommand(Terminal terminal)
        : base("list", "Show the problems and solvers, with their parameters", terminal)
    {
        Arguments.Add(name);
        Options.Add(json);
    }

    protected override string[] Examples => ["", "bp --json"];

    protected override int Execute(ParseResult parsed)
    {
        using PluginHost host = LoadPlugins(parsed);
        IPlugin[] plugins = [.. host.Problems, .. host.Solvers];
        if (parsed.GetValue(name) is { } wanted)
        {
            IEnumerable<string> known = plugins.Select(plugin => plugin.Name);
            plugins = [Array.Find(plugins, plugin => plugin.Name == wanted) ?? throw Spelling.Unknown("name", wanted, known)];
        }

        if (parsed.GetValue(json))
        {
            JsonPrinter.Print(Terminal, PluginPrinter.ToJson(plugins));
        }
        else
        {
            Array.ForEach(plugins, plugin => PluginPrinter.Print(Terminal, plugin));
        }

        return ExitCode.Success;
    }
}
