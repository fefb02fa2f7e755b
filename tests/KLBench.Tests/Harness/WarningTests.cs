using System.Text.Json.Nodes;

namespace KLBench.Tests;

public sealed class WarningTests : Lab
{
    private const string Stray = "m.uai, line 1: 2 stray tokens after the last table are ignored, starting with '7'.";

    public WarningTests() => Scratch.Write("m.uai", "MARKOV 1 2 1 1 0 2 250 750 7 7");

    [Fact]
    public void Json_lists_what_standard_error_is_told()
    {
        var tool = Tool.Run("solve --json --solver jt", Scratch["m.uai"], "--write-pictures", Scratch["pictures"]);

        var warnings = tool.AssertSucceeded().Json["warnings"].AsArray().GetValues<string>().ToArray();

        Assert.Equal(2, warnings.Length);
        Assert.EndsWith(Stray, warnings[0], StringComparison.Ordinal);
        Assert.All(warnings, warning => Assert.Contains($"warning: {warning}", tool.Error, StringComparison.Ordinal));
    }

    [Fact]
    public void Records_and_reports_keep_a_warning_without_its_folder()
    {
        Run("solvers = ['jt', 'bp']\n[[matrix]]\nfiles = 'm.uai'", "out", "--publish", Scratch["packed"]).AssertSucceeded();

        Assert.All(Rows(), row => Assert.Equal(Stray, row["warnings"]));
        Assert.All(Records(), path =>
            Assert.Equal(Stray, (string)JsonNode.Parse(File.ReadAllText(path))["result"]["warnings"][0]));
        Assert.All(["README.md", "report.html", "report.tex"], name =>
            Assert.Contains("stray", File.ReadAllText(Scratch[$"packed/{name}"]), StringComparison.Ordinal));
    }
}
