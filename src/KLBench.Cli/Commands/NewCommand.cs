using System.CommandLine;
using KLBench.Formats;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

internal sealed class NewCommand : KLBenchCommand
{
    private readonly Argument<string> kind = new("KIND") { Description = "solver, problem or experiment" };
    private readonly Argument<string> name = new("NAME")
    {
        Description = "The new plugin's name, or that of a shipped experiment",
    };
    private readonly Option<string> output = new("--out")
    {
        Description = "The folder to write to [default: NAME]",
        HelpName = "DIR",
    };

    public NewCommand(Terminal terminal)
        : base("new", "Write a small working plugin project, or a copy of a shipped experiment", terminal)
    {
        Arguments.Add(kind);
        Arguments.Add(name);
        Options.Add(output);
    }

    private enum Kind
    {
        Solver,
        Problem,
        Experiment,
    }

    protected override string[] Examples =>
        ["solver mean-field --out mean-field", "problem maze", "experiment first-look --out ."];

    protected override int Execute(ParseResult parsed)
    {
        Kind wanted = Names.Parse<Kind>("kind", parsed.GetRequiredValue(kind));
        string title = parsed.GetRequiredValue(name);
        string folder = parsed.GetValue(output) ?? title;
        using PluginHost host = LoadPlugins(parsed);
        if (wanted != Kind.Experiment
            && host.Solvers.Concat<IPlugin>(host.Problems).Any(plugin => plugin.Name == title && !PluginHost.GivesWay(plugin)))
        {
            throw new InputException($"The name '{title}' is taken. See 'klbench list'.");
        }

        Write(folder, wanted == Kind.Experiment ? Scaffold.Experiment(title) : Scaffold.Plugin(wanted.ToString(), title));
        string At(string path) =>
            folder.Contains(' ', StringComparison.Ordinal) ? $"\"{Path.Join(folder, path)}\"" : Path.Join(folder, path);
        string results = At($"{title}-results");
        string[] steps = wanted == Kind.Experiment
            ? [$"klbench run {At($"{title}.toml")} --out {results}"]
            :
            [
                $"dotnet build {At("")} -o {At("bin/plugin")}",
                $"klbench check {At("bin/plugin")}",
                $"klbench run {At("experiment.toml")} --plugins {At("bin/plugin")} --out {results}",
            ];
        Terminal.Out.WriteLine($"Wrote {title} to {folder}. Next:");
        Array.ForEach(steps, step => Terminal.Out.WriteLine($"  {step}"));
        return ExitCode.Success;
    }

    private static void Write(string folder, Dictionary<string, byte[]> files)
    {
        if (files.Keys.Select(file => Path.Combine(folder, file)).FirstOrDefault(Path.Exists) is { } existing)
        {
            throw new InputException($"{existing} exists already, so nothing was written. Choose another folder with --out.");
        }

        foreach ((string file, byte[] bytes) in files)
        {
            OutputFile.Prepare(Path.Combine(folder, file));
            File.WriteAllBytes(Path.Combine(folder, file), bytes);
        }
    }
}
