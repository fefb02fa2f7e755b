using System.CommandLine;
using KLBench.Harness;
using KLBench.Hosting;
using KLBench.Testing;

namespace KLBench.Cli;

/// <summary>The checks run in a second process, so that a plugin which brings it down is a failure like any other.</summary>
internal sealed class CheckCommand : KLBenchCommand
{
    // Exit codes of the second process, which no crash gives.
    private const int InnerPassed = 40;
    private const int InnerFailed = 41;

    private const string Indent = "           ";

    private readonly Argument<string> folder = new("PLUGIN_DIR")
    {
        Description = "One plugin's build output, or a folder of such folders",
    };
    private readonly Option<string[]> settings = new("--with")
    {
        Description = "A setting for the plugins that declare it; may be repeated",
        HelpName = "KEY=VALUE",
    };

    private readonly Option<bool> inner = new("--in-this-process") { Hidden = true };

    public CheckCommand(Terminal terminal)
        : base("check", "Run the conformance checks on solvers and problems; exits with 1 if any fails", terminal)
    {
        Arguments.Add(folder);
        Options.Add(settings);
        Options.Add(inner);
    }

    protected override string[] Examples => ["mean-field/bin/plugin", "mean-field/bin/plugin --with tolerance=1e-9"];

    protected override int Execute(ParseResult parsed)
    {
        if (parsed.GetValue(inner))
        {
            return CheckHere(parsed) ? InnerPassed : InnerFailed;
        }

        var call = Subprocess.Run(
            Subprocess.Self[0], [.. Subprocess.Self[1..], .. parsed.Tokens.Select(token => token.Value), inner.Name]);
        if (call.ExitCode == ExitCode.BadInput && call.Error.StartsWith("error: ", StringComparison.Ordinal))
        {
            throw new InputException(call.Error["error: ".Length..]);
        }

        foreach (string line in call.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            Terminal.Say(line, hang: line.StartsWith(Indent, StringComparison.Ordinal) ? 0 : Indent.Length - 2);
        }

        if (call.ExitCode is not (InnerPassed or InnerFailed))
        {
            string cause = call.Error.Split('\n')[0];
            Terminal.Say($"  FAILED   The next check brought the process down. {cause}", hang: Indent.Length - 2);
        }

        return call.ExitCode == InnerPassed ? ExitCode.Success : ExitCode.Failure;
    }

    private bool CheckHere(ParseResult parsed)
    {
        // The terminal keeps the real output, and the plugins' own goes nowhere.
        Console.SetOut(TextWriter.Null);
        using var host = new PluginHost(parsed.GetRequiredValue(folder));
        IPlugin[] plugins = [.. host.Problems, .. host.Solvers];
        string[] given = parsed.GetValue(settings) ?? [];
        if (given.FirstOrDefault(setting => !plugins.Any(plugin => Declares(plugin, setting))) is { } stray)
        {
            throw new InputException($"No plugin in this folder has the setting '{stray}'.");
        }

        var outcomes = new List<CheckOutcome>();
        foreach (PluginFault fault in host.Faults)
        {
            Terminal.Out.WriteLine(fault.Path);
            outcomes.Add(Print(CheckOutcome.Failed, "loading", fault.Cause));
        }

        using PluginHost installed = LoadPlugins(parsed);
        foreach (IPlugin plugin in plugins)
        {
            Terminal.Out.WriteLine(plugin.Name);
            if (installed.Solvers.Concat<IPlugin>(installed.Problems)
                .Any(other => other.Name == plugin.Name && !PluginHost.GivesWay(other)
                    && other.GetType().FullName != plugin.GetType().FullName))
            {
                outcomes.Add(Print(CheckOutcome.Failed, "loading", $"The name '{plugin.Name}' is taken by another plugin."));
            }

            string[] own = Array.FindAll(given, setting => Declares(plugin, setting));
            outcomes.AddRange(Conformance.Check(plugin, own).Select(result => Print(result.Outcome, result.Name, result.Detail)));
        }

        IEnumerable<string> counts = Enum.GetValues<CheckOutcome>()
            .Select(outcome => $"{Names.Of(outcome)}: {Figures.Count(outcomes.Count(other => other == outcome))}");
        Terminal.Out.WriteLine($"Checks {string.Join(", ", counts)}.");
        return !outcomes.Contains(CheckOutcome.Failed);
    }

    private static bool Declares(IPlugin plugin, string setting) =>
        plugin.Parameters.Any(parameter => parameter.Name == setting.Split('=')[0] || parameter.Alias == setting.Split('=')[0]);

    private CheckOutcome Print(CheckOutcome outcome, string name, string detail)
    {
        string mark = outcome == CheckOutcome.Failed ? "FAILED" : Names.Of(outcome);
        string indented = detail.Replace("\n", "\n" + Indent, StringComparison.Ordinal);
        Terminal.Out.WriteLine($"  {mark,-8} {name}{(detail.Length > 0 ? ": " : "")}{indented}");
        return outcome;
    }
}
