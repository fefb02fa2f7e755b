using System.CommandLine;
using KLBench.Harness;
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
        SetAction(Execute);
    }

    protected Terminal Terminal { get; }

    protected abstract string[] Examples { get; }

    public virtual void PrintFurtherHelp(ParseResult parsed)
    {
        Terminal.Out.WriteLine("Examples:");
        Array.ForEach(Examples, example => Terminal.Out.WriteLine($"  klbench {Name} {example}".TrimEnd()));
    }

    protected abstract int Execute(ParseResult parsed);

    /// <summary>The tool's own folder and those that the user names, never the working directory unasked.</summary>
    protected string[] PluginFolders(ParseResult parsed)
    {
        string listed = Environment.GetEnvironmentVariable(PluginsVariable) ?? "";
        string[] named =
            [.. listed.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries), .. parsed.GetValue(plugins) ?? []];
        return Array.Find(named, folder => !Directory.Exists(folder)) is { } missing
            ? throw new InputException($"The plugin folder '{missing}' does not exist.")
            : [PluginHost.BuiltInFolder, .. named.Select(Path.GetFullPath)];
    }

    protected PluginHost LoadPlugins(ParseResult parsed)
    {
        var host = new PluginHost(PluginFolders(parsed));
        Terminal.Warn(WorkerPaths.Describe(host.Faults));
        return host;
    }
}
