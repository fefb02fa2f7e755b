using System.Diagnostics;

namespace KLBench.Tests;

/// <summary>A reader's terminal: one bash, in which a directory or a variable lasts from one command to the next.</summary>
internal sealed class Shell : IDisposable
{
    private const string EndOfCommand = "the command ended with ";

    private readonly Process bash;

    public Shell(string folder, IReadOnlyDictionary<string, string> environment)
    {
        var start = new ProcessStartInfo("bash", ["-o", "pipefail"])
        {
            WorkingDirectory = Directory.CreateDirectory(folder).FullName,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        bash = Process.Start(start);
    }

    /// <summary>Does what the blocks tell a reader to do.</summary>
    public void Follow(IEnumerable<CodeBlock> blocks)
    {
        var printed = "";
        foreach (var block in blocks)
        {
            if (block.FileName is { } name)
            {
                Run(block.Place, $"mkdir -p \"$(dirname {Quote(name)})\" && printf %s {Quote(block.Text)} > {Quote(name)}");
            }
            else if (block.IsOutput)
            {
                Excerpt.AssertIn(printed, block);
            }
            else if (block.Commands().Any())
            {
                printed = string.Join('\n', block.Commands().Select(command => Run(block.Place, command.Line, command.ExitCode)));
            }
        }
    }

    /// <summary>Runs one command, and returns its output and its errors together.</summary>
    public string Run(string place, string command, int exitCode = 0)
    {
        // Under eval, an unclosed quote is an error. Typed directly, it would swallow the line that reports the end.
        bash.StandardInput.WriteLine($"eval {Quote(command)} < /dev/null 2>&1; printf '\\n{EndOfCommand}%d\\n' $?");
        var lines = new List<string>();
        var line = bash.StandardOutput.ReadLine();
        while (line is not null && !line.StartsWith(EndOfCommand, StringComparison.Ordinal))
        {
            lines.Add(line);
            line = bash.StandardOutput.ReadLine();
        }

        var printed = string.Join('\n', lines);
        Assert.True(line == $"{EndOfCommand}{exitCode}", $"{place}: {command}\nshould exit with {exitCode}.\n{printed}\n{line}");
        return printed;
    }

    public void Dispose()
    {
        bash.StandardInput.Close();
        bash.WaitForExit();
        bash.Dispose();
    }

    public static string Quote(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
