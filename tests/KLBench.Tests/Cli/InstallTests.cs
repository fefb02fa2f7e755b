using System.IO.Compression;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class InstallTests : Lab
{
    private static readonly string[] Libraries = ["Abstractions", "Numerics", "Formats", "Hosting", "Harness", "Testing"];

    /// <summary>From a clone of the last commit, in a path with spaces, with nothing of KLBench on any public feed.</summary>
    [SkippableFact]
    public void The_packed_tool_scaffolds_plugins_that_build_pass_and_join_a_matrix()
    {
        Slow();
        var (dotnet, feed) = (Subprocess.Self[0], Scratch["feed"]);
        Call("git", "clone", "--quiet", new Uri(Checkout).AbsoluteUri, "the clone");
        Call(dotnet, "pack", "the clone", "--output", feed, "--disable-build-servers");
        Directory.Move(Scratch["the clone"], Scratch["moved away"]);
        Assert.All(Libraries, name => AssertPacked(feed, $"KLBench.{name}"));

        Call(dotnet, "tool", "install", "klbench", "--tool-path", "my tools", "--source", feed);
        var klbench = Scratch["my tools/klbench"];
        Assert.Matches(@"^\d+\.\d+\.\d+\s*$", Call(klbench, "--version"));
        foreach (var (kind, name) in new[] { ("solver", "my-solver"), ("problem", "my-problem") })
        {
            Call(klbench, "new", kind, name, "--out", $"new {kind}");
            Call(dotnet, "build", $"new {kind}", "--output", $"plugins/{kind}", "-warnaserror", "--disable-build-servers");
            Assert.Contains("failed: 0, skipped: 0", Call(klbench, "check", $"plugins/{kind}"), StringComparison.Ordinal);
        }

        // Plugins in the working directory are not loaded unasked.
        Assert.DoesNotContain("my-solver", Call(klbench, "list"), StringComparison.Ordinal);
        Scratch.Write(
            "e.toml", "seeds = 2\nplan = true\nsolvers = ['my-solver', 'jt', 'bp']\n[[matrix]]\nproblem = 'my-problem'");
        Call(klbench, "run", "e.toml", "--out", "out", "--plugins", "plugins");
        Assert.Equal(6, Rows().Count(row => row["status"] == "converged" && row["planValid"] == "true"));

        File.Copy(
            Path.Combine(Checkout, "docs/samples/MeanField/MeanFieldSolver.cs"),
            Scratch["new solver/MySolver.cs"],
            overwrite: true);
        Call(dotnet, "build", "new solver", "--output", "tutorial", "--disable-build-servers");
        Call(klbench, "check", "tutorial");
        var printed = RunAsLibrary(dotnet, feed);
        Assert.Contains("p(rain | wet) = 0.714", printed, StringComparison.Ordinal);
        Assert.Contains("the plan costs 19.879, and the policy 13.503", printed, StringComparison.Ordinal);
        Assert.Contains("jt on ising seed=1: converged, off by 0.0000", printed, StringComparison.Ordinal);
    }

    private static void AssertPacked(string feed, string id)
    {
        using var package = ZipFile.OpenRead(Directory.GetFiles(feed, $"{id}.*.nupkg").Single());
        Assert.All(
            [$"{id}.dll", $"{id}.xml", "package.md"], name => Assert.Contains(package.Entries, entry => entry.Name == name));
        Assert.Single(Directory.GetFiles(feed, $"{id}.*.snupkg"));
    }

    private string RunAsLibrary(string dotnet, string feed)
    {
        Scratch.Write("app/Program.cs", File.ReadAllText(Path.Combine(Checkout, "docs/samples/Library/Program.cs")));
        Scratch.Write("app/App.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <InvariantGlobalization>true</InvariantGlobalization>
                <RestorePackagesPath>../packages</RestorePackagesPath>
                <RestoreAdditionalProjectSources>{feed}</RestoreAdditionalProjectSources>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="KLBench.Harness" Version="{Machine.Current.Version}" /></ItemGroup>
            </Project>
            """);
        return Call(dotnet, "run", "--project", "app", "--disable-build-servers");
    }
}
