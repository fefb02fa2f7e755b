using System.Globalization;
using Spectre.Console;

namespace KLBench.Cli;

/// <summary>
/// Where a command writes: results to <see cref="Out"/>, and progress, warnings and errors to <see cref="Error"/>.
/// </summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsOutLive = false, bool IsErrorLive = false)
{
    // Wide enough that nothing wraps in a file or a pipe.
    private const int PipedWidth = 4000;

    public static Terminal FromConsole() =>
        new(Console.Out, Console.Error, !Console.IsOutputRedirected, !Console.IsErrorRedirected);

    public IAnsiConsole StyledError() => Style(Error, IsErrorLive);

    public void Warn(params IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            Error.WriteLine($"warning: {warning}");
        }
    }

    /// <summary>Prints a table whose cells are plain text. Columns from <paramref name="firstFigure"/> on align right.</summary>
    public void PrintTable(IEnumerable<string> headers, IEnumerable<string[]> rows, int firstFigure = int.MaxValue)
    {
        Table table = new Table().Border(TableBorder.Simple);
        foreach (string header in headers)
        {
            Justify alignment = table.Columns.Count >= firstFigure ? Justify.Right : Justify.Left;
            table.AddColumn(new TableColumn(new Text(header)) { Alignment = alignment, Padding = new Padding(0, 0, 1, 0) });
        }

        foreach (string[] row in rows)
        {
            table.AddRow(row.Select(cell => new Text(cell)));
        }

        // The table pads every line to its full width, and has a blank line above and below.
        using var drawn = new StringWriter(CultureInfo.InvariantCulture);
        IAnsiConsole console = Style(drawn, isLive: false);
        console.Profile.Width = IsOutLive && Console.WindowWidth > 0 ? Console.WindowWidth : PipedWidth;
        console.Write(table);
        foreach (string line in drawn.ToString().Split('\n').Where(line => !string.IsNullOrWhiteSpace(line)))
        {
            Out.WriteLine(line.TrimEnd());
        }

        Out.WriteLine();
    }

    private static IAnsiConsole Style(TextWriter writer, bool isLive)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = isLive ? AnsiSupport.Detect : AnsiSupport.No,
            ColorSystem = isLive ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
            Interactive = isLive ? InteractionSupport.Yes : InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (!isLive || console.Profile.Width <= 0)
        {
            console.Profile.Width = PipedWidth;
        }

        return console;
    }
}
