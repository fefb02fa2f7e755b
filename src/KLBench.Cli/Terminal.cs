using System.Globalization;
using Spectre.Console;

namespace KLBench.Cli;

/// <summary>
/// Where a command writes: results to <see cref="Out"/>, and progress, warnings and errors to <see cref="Error"/>.
/// </summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error)
{
    /// <summary>The width of a file or a pipe, where nothing is wrapped, shortened or dropped.</summary>
    public const int Unlimited = int.MaxValue;

    private const int UsualWidth = 80;
    private const int LeastWidth = 40;

    public int Width { get; init; } = Unlimited;

    /// <summary>Whether standard error is a terminal, on which a progress bar can be redrawn.</summary>
    public bool IsErrorLive { get; init; }

    public int ErrorWidth { get; init; } = Unlimited;

    /// <summary>The width for text that is only for reading, such as help, which is wrapped in a pipe too.</summary>
    public int PageWidth => Width == Unlimited ? UsualWidth : Width;

    public static Terminal FromConsole()
    {
        string? columns = Environment.GetEnvironmentVariable("COLUMNS");
        int? asked = int.TryParse(columns, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null;
        int WindowWidth() => Math.Max(LeastWidth, Console.WindowWidth > 0 ? Console.WindowWidth : asked ?? UsualWidth);

        return new Terminal(Console.Out, Console.Error)
        {
            Width = Console.IsOutputRedirected ? Math.Max(LeastWidth, asked ?? Unlimited) : WindowWidth(),
            ErrorWidth = Console.IsErrorRedirected ? Unlimited : WindowWidth(),
            IsErrorLive = !Console.IsErrorRedirected,
        };
    }

    /// <summary>Prints lines as they are.</summary>
    public void Print(params IEnumerable<string> lines) => Write(Out, lines);

    /// <summary>Prints sentences of the result, wrapped between words.</summary>
    public void Say(string text, int hang = 0) => Write(Out, Prose.Wrap(text, Width, hang));

    /// <summary>Prints sentences on standard error, wrapped between words.</summary>
    public void Tell(string text) => Write(Error, Prose.Wrap(text, ErrorWidth, hang: 2));

    public void Warn(params IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            Tell($"warning: {warning}");
        }
    }

    /// <summary>Standard error, for a terminal that is live.</summary>
    public IAnsiConsole StyledError()
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(Error),
            Interactive = InteractionSupport.Yes,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Width = ErrorWidth;
        return console;
    }

    private static void Write(TextWriter writer, IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            writer.WriteLine(line);
        }
    }
}
