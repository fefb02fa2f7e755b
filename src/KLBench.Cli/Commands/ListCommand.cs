using System.CommandLine;
using KLBench.Hosting;

namespace KLBench.Cli;

internal sealed class ListCommand : KLBenchCommand
{
    private readonly Argument<string?> name = new("NAME")
    {
        Description = "The problem or solver to show in full",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object" };

    public ListCommand(Terminal terminal)
        : base("list", "Show the problems and solvers, or one with its parameters", terminal)
    {
        Arguments.Add(name);
        Options.Add(json);
    }

    protected override string[] Examples => ["", "stag-hunt", "bp --json"];

    protected override int Execute(ParseResult parsed)
    {
        using PluginHost host = LoadPlugins(parsed);
        IPlugin[] plugins = [.. host.Problems, .. host.Solvers];
        string? wanted = parsed.GetValue(name);
        if (wanted is not null)
        {
            plugins = [Array.Find(plugins, plugin => plugin.Name == wanted) ?? throw PluginHost.Unknown("name", wanted, plugins)];
        }

        if (parsed.GetValue(json))
        {
            JsonPrinter.Print(Terminal, PluginPrinter.ToJson(plugins));
        }
        else if (wanted is null)
        {
            PluginPrinter.PrintOverview(Terminal, host);
        }
        else
        {
            PluginPrinter.Print(Terminal, plugins[0], host);
        }

        return ExitCode.Success;
    }
}
