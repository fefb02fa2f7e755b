using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>Runs the tool on a pseudo-terminal, and gives the text that is left on the screen when it ends.</summary>
internal static partial class Screen
{
    public static string Of(string folder, int width, params string[] arguments)
    {
        Skip.If(OperatingSystem.IsWindows() || !File.Exists("/usr/bin/script"), "The program 'script' is not installed.");
        var words = Subprocess.Self.Concat(arguments).Select(word => $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'");
        var command = FormattableString.Invariant($"stty cols {width} rows 24; {string.Join(' ', words)}");
        string[] call = OperatingSystem.IsLinux() ? ["-qc", command, "/dev/null"] : ["-q", "/dev/null", "/bin/sh", "-c", command];
        var start = new ProcessStartInfo("/usr/bin/script", call)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            StandardOutputEncoding = Encoding.UTF8,
            Environment = { ["TERM"] = "xterm", ["SHELL"] = "/bin/sh", ["COLUMNS"] = null, ["KLBENCH_PLUGINS"] = null },
        };
        using var process = Process.Start(start);
        var written = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return Play(written, width);
    }

    /// <summary>Does what a terminal does: moves the cursor, erases, and breaks a line that passes the edge.</summary>
    private static string Play(string written, int width)
    {
        List<StringBuilder> lines = [new()];
        var (row, column) = (0, 0);
        void Down()
        {
            row++;
            lines.AddRange(row == lines.Count ? [new()] : []);
        }

        foreach (var token in Tokens().Matches(written).Select(match => match.Value))
        {
            switch (token)
            {
                case "\r":
                    column = 0;
                    break;
                case "\n":
                    Down();
                    break;
                case ['\e', '[', .. var count, 'A']:
                    row -= count.Length == 0 ? 1 : int.Parse(count, CultureInfo.InvariantCulture);
                    break;
                case "\e[2K":
                    lines[row].Clear();
                    break;
                case [var letter]:
                    if (column == width)
                    {
                        Down();
                        column = 0;
                    }

                    lines[row].Append(' ', Math.Max(0, column + 1 - lines[row].Length))[column++] = letter;
                    break;
            }
        }

        return string.Join('\n', lines.Select(line => line.ToString().TrimEnd())).TrimEnd() + "\n";
    }

    // An escape sequence, or one letter.
    [GeneratedRegex(@"\e\[[0-9;?]*[A-Za-z]|\e[=>]|.", RegexOptions.Singleline)]
    private static partial Regex Tokens();
}
