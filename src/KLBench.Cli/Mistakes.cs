using System.CommandLine;
using System.CommandLine.Parsing;
using KLBench.Formats;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

/// <summary>
/// Looks through a refused <c>solve</c> or <c>export</c> for something that is right but in the wrong place: a problem's
/// parameter, a solver's, or an option. Whatever it finds is itself reason enough for the refusal.
/// </summary>
internal sealed class Mistakes
{
    private const string SolverOption = "--solver";

    private readonly PluginHost host;
    private readonly Command command;
    private readonly string[] words;
    private readonly string? spec;
    private readonly IProblem? problem;
    private readonly ISolver? solver;

    public Mistakes(ParseResult parsed, PluginHost host)
    {
        this.host = host;
        command = parsed.CommandResult.Command;
        words = [.. CommandLine.Positional(parsed)];
        spec = parsed.CommandResult.Children.OfType<OptionResult>()
            .FirstOrDefault(given => given.Option.Name == SolverOption)?.Tokens is [Token first, ..] ? first.Value : null;
        problem = words.Select(word => LoadedInstance.ProblemOf(host, word)).FirstOrDefault(found => found is not null);
        solver = SolverNamed(spec?.Split(':')[0]);
    }

    /// <summary>The message, or null if nothing is merely misplaced.</summary>
    public string? Find() => words.Select(AsOption).Concat(words.Select(AsSetting)).FirstOrDefault(text => text is not null)
        ?? InSolver();

    private static bool Declares(IPlugin? plugin, string key) =>
        plugin is not null && plugin.Parameters.Any(parameter => parameter.Name == key || parameter.Alias == key);

    private ISolver? SolverNamed(string? name) => host.Solvers.FirstOrDefault(known => known.Name == name);

    private bool HasOption(string name) => command.Options.Any(option => option.Name == name);

    /// <summary>As in --lambda 0.1.</summary>
    private string? AsOption(string word, int index)
    {
        if (!CommandLine.IsOption(word))
        {
            return null;
        }

        string[] parts = word.Split('=', 2);
        string key = parts[0].TrimStart('-');
        string? next = words.ElementAtOrDefault(index + 1);
        string value = parts.ElementAtOrDefault(1) ?? (next is null || CommandLine.IsOption(next) ? "VALUE" : next);
        return Home(key, value) is { } home ? $"Unknown option '{parts[0]}'. {home}" : null;
    }

    /// <summary>As in seed=3, or damping=0.5 among the problem's parameters.</summary>
    private string? AsSetting(string word)
    {
        if (word.Split('=', 2) is not [string key, string value] || Declares(problem, key) || !IsInstanceKnown())
        {
            return null;
        }

        Option? option = command.Options.FirstOrDefault(known => known.Name == $"--{key}");
        return option is null
            ? Home(key, value)
            : $"{key} is an option: write {option.Name}{(option.ValueType == typeof(bool) ? "" : $" {value}")}.";
    }

    private string? InSolver()
    {
        if (!HasOption(SolverOption))
        {
            return null;
        }

        if (spec is null)
        {
            return MisplacedSolver();
        }

        if (solver is not null)
        {
            string[]? stray = spec.Split(':', 2).Skip(1).SelectMany(settings => settings.Split(','))
                .Select(setting => setting.Split('=', 2))
                .FirstOrDefault(pair => pair is [string key, _] && !Declares(solver, key) && Declares(problem, key));
            bool isPlain = spec.AsSpan().IndexOfAny('"', '[') < 0;
            return isPlain && stray is [string key, string value] ? Home(key, value) : null;
        }

        return spec.Split([',', ' '], 2) switch
        {
            [string name, string rest] when SolverNamed(name) is not null && SolverNamed(rest.Split(',', ':')[0]) is not null =>
                "solve takes one solver. To compare several, list them in an experiment: see 'klbench new experiment --help'.",
            [string name, string rest] when SolverNamed(name) is not null && rest.Contains('=', StringComparison.Ordinal) =>
                $"A colon follows a solver's name: write {SolverOption} {name}:{rest}.",
            _ when host.Problems.Any(known => known.Name == spec) =>
                $"{spec} is a problem, and not a solver: write 'klbench solve {spec} {SolverOption} NAME'.",
            _ => null,
        };
    }

    private string? MisplacedSolver() => words.FirstOrDefault(word => SolverNamed(word.Split(':')[0]) is not null) is { } named
        ? $"A solver is given as an option: write {SolverOption} {named}."
        : null;

    private bool IsInstanceKnown() => problem is not null || words.Take(1).Any(ModelFile.IsModelName);

    /// <summary>Where a parameter belongs, if the problem or the solver has it.</summary>
    private string? Home(string key, string value) => (problem, solver) switch
    {
        (not null, _) when Declares(problem, key) =>
            $"{key} is a parameter of {problem.Name}: write {key}={value} after the problem.",
        (_, not null) when Declares(solver, key) =>
            $"{key} is a parameter of {solver.Name}: "
                + $"write {SolverOption} {spec}{(spec == solver.Name ? ':' : ',')}{key}={value}.",
        _ => null,
    };
}
