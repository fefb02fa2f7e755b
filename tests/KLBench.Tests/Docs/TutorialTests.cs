using System.Globalization;

namespace KLBench.Tests;

public sealed class TutorialTests : Lab
{
    [Theory]
    [InlineData("tutorial.md", "MeanField/MeanFieldSolver.cs")]
    [InlineData("library.md", "Library/Program.cs")]
    [InlineData("writing-a-problem.md", "Queue/QueueProblem.cs")]
    [InlineData("writing-a-problem.md", "Queue/QueueChain.cs")]
    [InlineData("writing-a-problem.md", "Queue/QueueInstance.cs")]
    [InlineData("writing-a-diffusion.md", "../../plugins/KLBench.Problems.Diffusions/ObstaclesProblem.cs")]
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
    public void The_queue_passes_the_checks_and_has_the_answer_that_its_page_works_by_hand()
    {
        Plugins = Path.Combine(AppContext.BaseDirectory, "samples", "Queue");
        var checks = Tool.Run("check", Plugins).AssertSucceeded().Out;
        Assert.Contains("failed: 0, skipped: 0", checks, StringComparison.Ordinal);

        var logZ = Math.Log(Math.Exp(-1) * (0.5 + (0.5 * Math.Exp(-2))));
        var stated = FormattableString.Invariant($"log Z = −{-logZ:F4}.");
        Assert.Contains(stated, Manual.Read("docs/writing-a-problem.md"), StringComparison.Ordinal);
        foreach (var solver in new[] { "exact", "bp" })
        {
            var result = Tool.Run($"solve queue start=1 T=1 --json --solver {solver} --plugins", Plugins).AssertSucceeded().Json;
            Assert.Equal(logZ, (double)result["logZ"], 1e-12);
            Assert.Equal(2 / (1 + Math.Exp(2)), (double)result["meanFinalLength"][0], 1e-12);
        }
    }

    [Theory]
    [InlineData("experiment", "first-look")]
    [InlineData("experiment", "own-problems")]
    [InlineData("problem", "mine")]
    public void New_suggests_a_folder_of_its_own_for_the_results(string kind, string name)
    {
        var steps = Tool.Run($"new {kind} {name} --out", Scratch["out"]).AssertSucceeded().Out;

        var results = Path.Join(Scratch["out"], $"{name}-results");
        Assert.EndsWith($"--out \"{results}\"", steps.TrimEnd(), StringComparison.Ordinal);
        Assert.False(Path.Exists(results));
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

    [SkippableFact]
    public void Every_shipped_experiment_can_be_copied_and_is_valid()
    {
        Slow();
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
