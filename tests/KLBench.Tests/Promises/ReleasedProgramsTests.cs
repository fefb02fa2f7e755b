using System.Formats.Tar;
using System.Text.Json.Nodes;
using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>What was written against a release keeps working. The release itself comes from the repository's history.</summary>
public sealed class ReleasedProgramsTests : Lab
{
    private const string Release = "962cbdd";

    [SkippableFact]
    public void No_released_member_has_gone()
    {
        var released = Directory.GetFiles(CheckOutRelease("src"), "PublicAPI.*.txt", SearchOption.AllDirectories);

        // The linter holds the code to these lists, and lets a member go only by one of the two edits ruled out here.
        Assert.Equal(10, released.Length);
        Assert.All(released, list =>
        {
            var project = Path.Combine(Checkout, "src", Path.GetFileName(Path.GetDirectoryName(list)));
            Assert.Empty(File.ReadLines(list).Except(File.ReadLines(Path.Combine(project, "PublicAPI.Shipped.txt"))));
            Assert.DoesNotContain(
                "*REMOVED*", File.ReadAllText(Path.Combine(project, Path.GetFileName(list))), StringComparison.Ordinal);
        });
    }

    [SkippableFact]
    public void Plugins_scripts_and_results_of_the_release_work_with_this_version()
    {
        Slow();
        var dotnet = Subprocess.Self[0];
        Call(dotnet, "build", Path.Combine(
            CheckOutRelease("."), "src", "KLBench.Cli"), "-c", "Release", "--disable-build-servers");
        string Old(params string[] words) =>
            Call(dotnet, [Scratch["release/src/KLBench.Cli/bin/Release/net10.0/klbench.dll"], .. words]);
        foreach (var kind in new[] { "solver", "problem" })
        {
            Old("new", kind, $"old-{kind}", "--out", kind);
            Call(dotnet, "build", kind, "--output", $"plugins/{kind}", "--disable-build-servers");
        }

        Plugins = Scratch["plugins"];
        Tool.Run("check", Plugins).AssertSucceeded();
        AssertResumes(Old);
        foreach (var line in new[] { "list --json",
            "solve old-problem --solver old-solver --plan --rollouts 2 --reference jt --json" })
        {
            AssertHasFields(
                JsonNode.Parse(Old([.. line.Split(' '), "--plugins", Plugins])), Tool.Run(line, "--plugins", Plugins).Json);
        }

        foreach (var command in new[] { "list", "solve", "export", "run", "report", "compare", "new", "check" })
        {
            static IEnumerable<string> Options(string help) =>
                help.Split().Where(word => word.StartsWith("--", StringComparison.Ordinal));
            Assert.Empty(Options(Old(command, "--help")).Except(Options(Tool.Run(command, "--help").Out)));
        }
    }

    /// <summary>Items of an array are matched by their names, or else by their places.</summary>
    private static void AssertHasFields(JsonNode old, JsonNode present)
    {
        Assert.Equal(old?.GetValueKind(), present?.GetValueKind());
        foreach (var (name, value) in old as JsonObject ?? [])
        {
            Assert.True(present.AsObject().ContainsKey(name), name);
            AssertHasFields(value, present[name]);
        }

        foreach (var item in (old as JsonArray ?? []).OfType<JsonObject>())
        {
            AssertHasFields(item, item["name"] is { } name
                ? present.AsArray().Single(other => (string)other["name"] == (string)name)
                : present[item.GetElementIndex()]);
        }
    }

    private void AssertResumes(Func<string[], string> old)
    {
        static string Experiment(int seeds) => FormattableString.Invariant(
            $"seeds = {seeds}\nplan = true\nsolvers = ['old-solver']\n[[matrix]]\nproblem = 'old-problem'");
        old(Arguments(Experiment(2)));
        var before = Rows();

        var resumed = Run(Experiment(3), "out", "--strict").AssertSucceeded();

        Assert.Contains(": 1 of 3 runs to do", resumed.Error, StringComparison.Ordinal);
        Assert.Equal(before[0].Keys, Rows()[0].Keys.Take(before[0].Count));
        Assert.All(before.Zip(Rows()), pair => Assert.All(pair.First, cell => Assert.Equal(cell.Value, pair.Second[cell.Key])));
        Assert.Equal("converged", Rows()[2]["status"]);
        Tool.Run("report --strict", Scratch["out"]).AssertSucceeded();
        foreach (var published in Directory.GetDirectories(Scratch["release/results"]))
        {
            Tool.Run("report", published, "--out", Scratch["again"]).AssertSucceeded();
        }

        foreach (var shipped in Directory.GetFiles(Scratch["release/harness/experiments"], "*.toml"))
        {
            Tool.Run("run --dry-run", shipped, "--out", Scratch["nowhere"]).AssertSucceeded();
        }
    }

    private string CheckOutRelease(string path)
    {
        var archive = Subprocess.Run("git", "-C", Checkout, "archive", "--output", Scratch["release.tar"], Release, path);
        Skip.If(archive.ExitCode != 0, "It needs a clone with the repository's history.");
        TarFile.ExtractToDirectory(
            Scratch["release.tar"], Directory.CreateDirectory(Scratch["release"]).FullName, overwriteFiles: false);
        return Scratch["release"];
    }
}
