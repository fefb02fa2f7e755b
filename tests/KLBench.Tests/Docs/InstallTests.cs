using System.IO.Compression;

namespace KLBench.Tests;

/// <summary>Everything that needs the packages. They are made once, with nothing of KLBench on any public feed.</summary>
public sealed class InstallTests(Installation installation) : Lab, IClassFixture<Installation>
{
    public static TheoryData<string> Pages =>
        [.. Manual.Pages.Where(page => Manual.BlocksOf(page).Any(block => block.Commands().Any()))];

    [SkippableTheory]
    [MemberData(nameof(Pages))]
    public void A_page_can_be_followed_in_an_empty_folder(string page)
    {
        RequireInstallation();
        var blocks = Manual.BlocksOf(page).Where(block => !block.NeedsCheckout).ToArray();
        var needsLatex = blocks.Any(block => block.IsShell && block.Text.Contains("pdflatex", StringComparison.Ordinal));
        Skip.If(needsLatex && Environment.GetEnvironmentVariable("KLBENCH_RENDER") is null, "KLBENCH_RENDER is not set.");

        using var shell = installation.OpenShell(Scratch.Folder);
        shell.Follow(blocks);
    }

    [SkippableFact]
    public void Each_library_is_packed_with_its_documentation_and_symbols()
    {
        RequireInstallation();
        foreach (var name in new[] { "Abstractions", "Numerics", "Formats", "Hosting", "Harness", "Testing" })
        {
            var id = $"KLBench.{name}";
            using var package = ZipFile.OpenRead(Directory.GetFiles(installation.Packages, $"{id}.*.nupkg").Single());
            Assert.All(
                [$"{id}.dll", $"{id}.xml", "package.md"], file => Assert.Contains(package.Entries, entry => entry.Name == file));
            Assert.Single(Directory.GetFiles(installation.Packages, $"{id}.*.snupkg"));
        }
    }

    [SkippableFact]
    public void The_steps_that_new_suggests_give_plugins_that_build_pass_and_join_a_matrix()
    {
        RequireInstallation();
        using var shell = installation.OpenShell(Scratch.Folder);
        string Type(string command) => shell.Run("a new plugin", command);
        Assert.Matches(@"^\d+\.\d+\.\d+\s*$", Type("klbench --version"));
        Type("export TreatWarningsAsErrors=true");
        foreach (var kind in new[] { "solver", "problem" })
        {
            var steps = Type($"klbench new {kind} my-{kind} --out 'new {kind}'").TrimEnd().Split('\n').Skip(1);
            Assert.Contains("failed: 0, skipped: 0", string.Concat(steps.Select(Type)), StringComparison.Ordinal);
            Type($"mkdir -p plugins && cp -r 'new {kind}/bin/plugin' plugins/{kind}");
        }

        // Plugins in the working directory are not loaded unasked.
        Assert.DoesNotContain("my-solver", Type("klbench list"), StringComparison.Ordinal);
        Scratch.Write(
            "e.toml", "seeds = 2\nplan = true\nsolvers = ['my-solver', 'jt', 'bp']\n[[matrix]]\nproblem = 'my-problem'");
        Type("klbench run e.toml --out out --plugins plugins");
        Assert.Equal(6, Rows().Count(row => row["status"] == "converged" && row["planValid"] == "true"));
    }

    private static void RequireInstallation()
    {
        Slow();
        Skip.If(OperatingSystem.IsWindows(), "The manual's commands are run by bash.");
    }
}
