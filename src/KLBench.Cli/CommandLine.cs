using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;

namespace KLBench.Cli;

/// <summary>Parses the arguments, calls a command, and turns any fault into one message and an exit code.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, Terminal terminal)
    {
        const string Description = "Compare inference algorithms on KL control problems and other graphical models.\n"
            + "Start with 'klbench list', or 'klbench new experiment first-look --out .'. Each command has its own --help.";
        var root = new RootCommand(Description)
        {
            new ListCommand(terminal),
            new SolveCommand(terminal),
            new ExportCommand(terminal),
            new RunCommand(terminal),
            new ReportCommand(terminal),
            new CompareCommand(terminal),
            new NewCommand(terminal),
            new CheckCommand(terminal),
            new TaskCommand(terminal),
        };
        ParseResult? parsed = null;
        try
        {
            // Without response files, a name that starts with @ is just a name.
            var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
            parsed = root.Parse(WithUsualWords(args), parser);
            if (parsed.Action is HelpAction help)
            {
                help.MaxWidth = terminal.PageWidth;
            }

            if (parsed.Action is not { ClearsParseErrors: true })
            {
                Check(parsed);
            }

            int exitCode = parsed.Invoke(new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
            });
            if (parsed is { Action: HelpAction, CommandResult.Command: KLBenchCommand command })
            {
                terminal.Print(command.FurtherHelp(parsed));
            }

            return exitCode;
        }
        catch (InputException error)
        {
            terminal.Tell($"error: {FindMistake(parsed) ?? error.Message}");
            return ExitCode.BadInput;
        }
        catch (OperationCanceledException)
        {
            terminal.Tell("Stopped.");
            return ExitCode.Interrupted;
        }
        catch (Exception error)
        {
            bool isExpected = error is IOException or UnauthorizedAccessException;
            terminal.Tell($"error: {(isExpected ? "" : $"{error.GetType().Name}: ")}{error.Message}");
            return ExitCode.Failure;
        }
    }

    /// <summary>The words that are neither a known option nor its value.</summary>
    public static IEnumerable<string> Positional(ParseResult parsed) => parsed.CommandResult.Children.OfType<ArgumentResult>()
        .SelectMany(argument => argument.Tokens.Select(token => token.Value))
        .Concat(parsed.UnmatchedTokens);

    /// <summary>Whether a word is written as an option, as --lambda and -T are and -3 is not.</summary>
    public static bool IsOption(string word) => word is ['-', '-', ..] || (word is ['-', char letter] && char.IsLetter(letter));

    /// <summary>Takes 'help' and 'version' as other tools do.</summary>
    private static string[] WithUsualWords(string[] args) => args switch
    {
        [] => ["--help"],
        ["help", .. string[] rest] => [.. rest, "--help"],
        ["version"] => ["--version"],
        _ => args,
    };

    private static string? FindMistake(ParseResult? parsed)
    {
        try
        {
            return parsed?.CommandResult.Command is KLBenchCommand command ? command.FindMistake(parsed) : null;
        }
        catch (InputException)
        {
            // The plugin folders are wrong too, and the first message stands.
            return null;
        }
    }

    /// <summary>Another tool's name for an option mostly begins as ours does: -j, --output, --timeout.</summary>
    private static InputException UnknownOption(string option, string[] known)
    {
        const int Opening = 3;
        string key = option.TrimStart('-');
        string opening = $"--{key[..Math.Min(Opening, key.Length)]}";
        InputException error = Spelling.Unknown("option", option, known);
        string[] alike = Array.FindAll(known, name => name.StartsWith(opening, StringComparison.Ordinal));
        return !error.Message.EndsWith('?') && alike is [string only]
            ? new InputException($"Unknown option '{option}'. Did you mean '{only}'?")
            : error;
    }

    private static InputException UnknownCommand(string word, IEnumerable<string> known)
    {
        InputException error = Spelling.Unknown("command", word, known);
        string example = word.EndsWith(".toml", StringComparison.OrdinalIgnoreCase)
            ? $"'klbench run {word} --out DIR' runs an experiment."
            : "'klbench solve PROBLEM --solver NAME' solves a problem.";
        return error.Message.EndsWith('?') ? error : new InputException($"{error.Message} {example}");
    }

    private static void Check(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (Positional(parsed).FirstOrDefault(IsOption) is { } option && command.Subcommands.Count == 0)
        {
            throw UnknownOption(option.Split('=')[0], [.. command.Options.Select(known => known.Name)]);
        }

        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [string word, ..])
        {
            throw UnknownCommand(word, command.Subcommands.Where(known => !known.Hidden).Select(known => known.Name));
        }

        if (parsed.Errors is [ParseError first, ..])
        {
            throw new InputException($"{first.Message} See 'klbench {command.Name} --help'.");
        }
    }
}
