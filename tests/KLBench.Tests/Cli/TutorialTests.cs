using System.Globalization;

namespace KLBench.Tests;

public sealed class TutorialTests : Lab
{
    [Theory]
    [InlineData("tutorial.md", "MeanField/MeanFieldSolver.cs")]
    [InlineData("library.md", "Library/Program.cs")]
    public void A_page_shows_the_code_that_is_compiled(string page, string sample) => Assert.Contains(
        $"```csharp\n{File.ReadAllText(Path.Combine(Checkout, "docs", "samples", sample))}```",
        File.ReadAllText(Path.Combine(Checkout, "docs", page)),
        StringComparison.Ordinal);

    [Fact]
    public void Mean_field_passes_the_checks_and_bounds_log_Z_from_below()
    {
        Plugins = Path.Combine(AppContext.BaseDirectory, "samples", "MeanField");
        Tool.Run("check", Plugins).AssertSucceeded();
        Run("seeds = 3\nsolvers = ['mean-field', 'jt']\n[[matrix]]\nproblem = 'ising'\nside = 4\ncoupling = 0.2")
            .AssertSucceeded();
        Assert.All(Rows().Where(row => row["solver"] == "mean-field"), row =>
            Assert.InRange(double.Parse(row["logZError"], CultureInfo.InvariantCulture), -0.5, -0.01));
    }

    [Fact]
    public void New_overwrites_nothing_and_refuses_bad_names()
    {
        Tool.Run("new solver mine --out", Scratch["a"]).AssertSucceeded();
        Tool.Run("new solver mine --out", Scratch["a"]).AssertRefused("exists already");
        Tool.Run("new solver bp --out", Scratch["b"]).AssertRefused("is taken");
        Tool.Run("new problem a/b --out", Scratch["b"]).AssertRefused("only letters");
        Tool.Run("new solvr x").AssertRefused("Did you mean 'solver'?");
        Tool.Run("new experiment first-lok").AssertRefused("Did you mean 'first-look'?");
    }

    [Fact]
    public void Every_shipped_experiment_can_be_copied_and_is_valid()
    {
        var names = Directory.GetFiles(Path.Combine(Checkout, "harness", "experiments"), "*.toml")
            .Select(Path.GetFileNameWithoutExtension);
        Assert.NotEmpty(names);
        Assert.All(names, name =>
        {
            Tool.Run($"new experiment {name} --out", Scratch.Folder).AssertSucceeded();
            Tool.Run("run --dry-run", Scratch[$"{name}.toml"], "--out", Scratch["out"]).AssertSucceeded();
        });
    }
}
