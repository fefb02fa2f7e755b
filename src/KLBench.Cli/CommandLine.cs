using System.CommandLine;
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
        try
        {
            // Without response files, a name that starts with @ is just a name.
            var parser = new ParserConfiguration { ResponseFileTokenReplacer = null };
            ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, parser);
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
            if (parsed is { Action: System.CommandLine.Help.HelpAction, CommandResult.Command: KLBenchCommand command })
            {
                command.PrintFurtherHelp(parsed);
            }

            return exitCode;
        }
        catch (InputException error)
        {
            terminal.Error.WriteLine($"error: {error.Message}");
            return ExitCode.BadInput;
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("Stopped.");
            return ExitCode.Interrupted;
        }
        catch (Exception error)
        {
            bool isExpected = error is IOException or UnauthorizedAccessException;
            terminal.Error.WriteLine($"error: {(isExpected ? "" : $"{error.GetType().Name}: ")}{error.Message}");
            return ExitCode.Failure;
        }
    }

    private static void Check(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        IEnumerable<string> positional = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens.Select(token => token.Value));
        if (positional.Concat(parsed.UnmatchedTokens).FirstOrDefault(IsOption) is { } option && command.Subcommands.Count == 0)
        {
            throw Spelling.Unknown("option", option, command.Options.Select(known => known.Name));
        }

        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [string word, ..])
        {
            throw Spelling.Unknown(
                "command", word, command.Subcommands.Where(known => !known.Hidden).Select(known => known.Name));
        }

        if (parsed.Errors is [ParseError first, ..])
        {
            throw new InputException($"{first.Message} See 'klbench {command.Name} --help'.");
        }
    }

    private static bool IsOption(string token) => token.StartsWith("--", StringComparison.Ordinal);
}
