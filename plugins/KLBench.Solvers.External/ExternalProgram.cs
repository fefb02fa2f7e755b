using System.Diagnostics;
using System.Text.RegularExpressions;

namespace KLBench.Solvers.External;

/// <summary>A program and its arguments. No shell is involved, so every word stays as it is.</summary>
internal sealed partial class ExternalProgram
{
    private readonly string[] words;

    /// <param name="command">The program, then its arguments.</param>
    /// <param name="home">A word that names a file here is given by its full path, since the program runs elsewhere.</param>
    /// <exception cref="InputException">The program is not found.</exception>
    public ExternalProgram(IReadOnlyList<string> command, string home)
    {
        string? Existing(string folder, string word) =>
            !word.Contains('\0', StringComparison.Ordinal) && File.Exists(Path.Combine(folder, word))
                ? Path.GetFullPath(word, Path.GetFullPath(folder))
                : null;

        string[] searched = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        string[] folders = Path.GetFileName(command[0]) == command[0] ? searched : [home];
        string program = folders.Select(folder => Existing(folder, command[0]) ?? Existing(folder, command[0] + ".exe"))
            .FirstOrDefault(path => path is not null)
            ?? throw new InputException(
                $"The program '{command[0]}' was not found. Give a path with a slash, or a name that is on PATH.");
        string?[] files = [program, .. command.Skip(1).Select(word => Existing(home, word))];
        words = [.. files.Zip(command, (file, word) => file ?? word)];
        Files = [.. files.OfType<string>()];
    }

    /// <summary>The program, and the arguments that are files.</summary>
    public string[] Files { get; }

    /// <summary>The exit code, or null if it had to be stopped. Its output goes to the worker's log.</summary>
    /// <param name="blanks">What stands for each blank, such as {model}.</param>
    /// <param name="folder">Where it runs.</param>
    /// <param name="watch">Called again and again while it runs.</param>
    /// <param name="cancellation">Stops it, and whatever it started.</param>
    public int? Run(Dictionary<string, string> blanks, string folder, Action watch, CancellationToken cancellation)
    {
        IEnumerable<string> arguments = words.Skip(1)
            .Select(word => Blank().Replace(word, blank => blanks.GetValueOrDefault(blank.Value, blank.Value)));
        using Process process = Process.Start(new ProcessStartInfo(words[0], arguments) { WorkingDirectory = folder })
            ?? throw new InvalidOperationException("The program did not start.");
        var running = Stopwatch.StartNew();
        using CancellationTokenRegistration stop = cancellation.Register(() => process.Kill(entireProcessTree: true));
        try
        {
            while (!process.WaitForExit(PauseMilliseconds(running)))
            {
                watch();
            }
        }
        catch
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
            throw;
        }

        return cancellation.IsCancellationRequested ? null : process.ExitCode;
    }

    /// <summary>1% of the time so far, which is finer than a plot against log time can show.</summary>
    private static int PauseMilliseconds(Stopwatch running) => (int)Math.Clamp(running.ElapsedMilliseconds / 100, 5, 50);

    [GeneratedRegex(@"\{[a-z]+\}")]
    public static partial Regex Blank();
}
