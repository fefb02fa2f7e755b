using System.Text.Json.Nodes;
using KLBench.Cli;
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
        var exitCode = CommandLine.Run([.. line.Split(' '), .. more], new Terminal(output, error));
        return new Tool(exitCode, output.ToString(), error.ToString());
    }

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
        Assert.StartsWith("error: ", Assert.Single(Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
        Assert.All(phrases, phrase => Assert.Contains(phrase, Error, StringComparison.Ordinal));
    }
}
