using System.CommandLine;
using KLBench.Hosting;

namespace KLBench.Cli;

/// <summary>What every command shares: the plugin folders, and an example under its help.</summary>
internal abstract class KLBenchCommand : Command
{
    private const string PluginsVariable = "KLBENCH_PLUGINS";

    private readonly Option<string[]> plugins = new("--plugins")
    {
        Description = $"A folder of further plugins; may be repeated, and adds to {PluginsVariable}",
        HelpName = "DIR",
    };

    protected KLBenchCommand(string name, string description, Terminal terminal)
        : base(name, description)
    {
        Terminal = terminal;
        Options.Add(plugins);
        SetAction(parsed =>
        {
            using PluginHost host = LoadPlugins(parsed);
            return Execute(parsed, host);
        });
    }

    protected Terminal Terminal { get; }

    protected abstract string[] Examples { get; }

    public virtual void PrintFurtherHelp(ParseResult parsed)
    {
        Terminal.Out.WriteLine("Examples:");
        Array.ForEach(Examples, example => Terminal.Out.WriteLine($"  klbench {Name} {example}".TrimEnd()));
    }

    protected abstract int Execute(ParseResult parsed, PluginHost host);

    protected PluginHost LoadPlugins(ParseResult parsed)
    {
        string listed = Environment.GetEnvironmentVariable(PluginsVariable) ?? "";
        string[] fromEnvironment = listed.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        var host = new PluginHost([PluginHost.BuiltInFolder, .. fromEnvironment, .. parsed.GetValue(plugins) ?? []]);
        Terminal.Warn(host.Faults.Select(fault => $"the plugin {fault.Path} was not loaded. {fault.Cause}"));
        return host;
    }
}
