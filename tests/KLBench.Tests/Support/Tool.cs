using System.Diagnostics;
using System.Text.Json.Nodes;
using KLBench.Cli;
using KLBench.Harness;
using nietras.SeparatedValues;

namespace KLBench.Tests;

/// <summary>One call of the command line, and what it printed.</summary>
internal sealed record Tool(int ExitCode, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out);

    /// <summary>Runs the words of a line, followed by arguments that may hold spaces.</summary>
    public static Tool Run(string line, params string[] more)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        var exitCode = CommandLine.Run([.. line.Split(' '), .. more], new Terminal(output, TextWriter.Synchronized(error)));
        return new Tool(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Starts the tool as a process of its own.</summary>
    public static Process Start(params string[] arguments) => Process.Start(
        new ProcessStartInfo(
            Subprocess.Self[0],
            [.. Subprocess.Self[1..], .. arguments])
        { RedirectStandardError = true, RedirectStandardOutput = true });

    public static string Fixture(string name) => Path.Combine(AppContext.BaseDirectory, "fixtures", name);

    /// <summary>Waits for something that another process does.</summary>
    public static void Await(Func<bool> condition) =>
        Assert.True(SpinWait.SpinUntil(() => Pause() && condition(), TimeSpan.FromMinutes(2)));

    public static List<Dictionary<string, string>> ReadCsv(string path)
    {
        using var reader = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(path);
        var rows = new List<Dictionary<string, string>>();
        foreach (var row in reader)
        {
            rows.Add([]);
            foreach (var name in reader.Header.ColNames)
            {
                rows[^1][name] = row[name].ToString();
            }
        }

        return rows;
    }

    public Tool AssertSucceeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}{Out}");
        return this;
    }

    /// <summary>Exit code 2, nothing on standard output, and one line that holds each of the phrases.</summary>
    public void AssertRefused(params string[] phrases)
    {
        Assert.True(ExitCode == 2, $"Exit code {ExitCode}: {Error}{Out}");
        Assert.Empty(Out);

        // On a busy machine, a line of progress such as "[3 s] solving" may come first.
        var lines = Error.TrimEnd().Split('\n').SkipWhile(line => line.StartsWith('['));
        Assert.StartsWith("error: ", Assert.Single(lines), StringComparison.Ordinal);
        Assert.All(phrases, phrase => Assert.Contains(phrase, Error, StringComparison.Ordinal));
    }

    private static bool Pause()
    {
        Thread.Sleep(20);
        return true;
    }
}
