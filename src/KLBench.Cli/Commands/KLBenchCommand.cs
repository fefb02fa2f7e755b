using System.CommandLine;
using System.Globalization;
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

    protected Terminal Terminal { get; private set; }

    protected abstract string[] Examples { get; }

    public virtual void PrintFurtherHelp(ParseResult parsed)
    {
        Terminal.Out.WriteLine("Examples:");
        Array.ForEach(Examples, example => Terminal.Print(Continued($"  klbench {Name} {example}")));
    }

    /// <summary>What <see cref="PrintFurtherHelp"/> prints, wrapped as the rest of the help is.</summary>
    public IEnumerable<string> FurtherHelp(ParseResult parsed)
    {
        Terminal real = Terminal;
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        Terminal = real with { Out = text };
        PrintFurtherHelp(parsed);
        Terminal = real;
        return Prose.Wrap(text.ToString().TrimEnd(), real.PageWidth, hang: 2);
    }

    /// <summary>For a command line that was refused: how to mend it, if the mistake is a common one.</summary>
    public virtual string? FindMistake(ParseResult parsed) => null;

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

    protected string? FindMisplaced(ParseResult parsed)
    {
        if (parsed.GetResult(plugins)?.Errors.Any() == true)
        {
            return null;
        }

        using var host = new PluginHost(PluginFolders(parsed));
        return new Mistakes(parsed, host).Find();
    }

    /// <summary>A long example is broken with the backslash by which a shell reads on.</summary>
    private IEnumerable<string> Continued(string example)
    {
        string[] lines = [.. Prose.Wrap(example, Terminal.PageWidth - 2, hang: 4)];
        return lines.Select((line, index) => index < lines.Length - 1 ? $"{line} \\" : line);
    }
}
