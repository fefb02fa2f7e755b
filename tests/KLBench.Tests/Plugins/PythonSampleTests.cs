using System.Globalization;
using System.Text.Json;

namespace KLBench.Tests;

public sealed class PythonSampleTests : Lab
{
    private static readonly string Samples = Path.Combine(Checkout, "docs", "samples", "python");

    [Theory]
    [InlineData("python", "sampler.py")]
    [InlineData("toml", "experiment.toml")]
    public void The_manual_shows_the_sample(string language, string name) => Assert.Contains(
        $"```{language}\n{File.ReadAllText(Path.Combine(Samples, name))}```",
        File.ReadAllText(Path.Combine(Checkout, "docs", "external.md")),
        StringComparison.Ordinal);

    [SkippableFact]
    public void The_experiment_draws_it_as_a_curve_beside_bp()
    {
        Slow();
        RequirePython();
        Tool.Run("run", Path.Combine(Samples, "experiment.toml"), "--out", Scratch["out"], "--strict").AssertSucceeded();
        Tool.Run("report", Scratch["out"]).AssertSucceeded();
        var points = Tool.ReadCsv(Scratch["out/figures/ising-error-time.csv"]);
        double[] Errors(string solver) =>
        [
            .. points.Where(point => point.ContainsValue(solver))
                .Select(point => point.Single(cell => cell.Key.StartsWith("log Z error", StringComparison.Ordinal)).Value)
                .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
        ];

        Assert.Equal("not-converged", Rows().Single(row => row["solver"] == "sampler")["status"]);
        Assert.NotEmpty(Errors("bp"));
        var errors = Errors("sampler");
        Assert.True(errors.Distinct().Count() >= 3);
        Assert.InRange(errors[^1], 0, 0.05);
        Assert.True(errors[^1] < errors.Max());
    }

    [SkippableFact]
    public void It_is_right_with_zeros_evidence_and_unequal_sizes()
    {
        RequirePython();
        var table = FactorTable.Dense([3, 2], [0, 1, double.NegativeInfinity, 0.5, -1, 2]);
        var graph = new FactorGraph([2, 3, 2], [new Factor([1, 0], table), new Factor([1, 2], table)]).WithEvidence([(2, 0)]);
        var truth = Math.Log(1 + Math.E + (Math.Exp(-1) * (Math.Exp(-1) + Math.Exp(2))));
        string[] command = ["python3", Path.Combine(Samples, "sampler.py"), "{model}", "{pr}", "{seed}", "{seconds}"];

        var solution = graph.Solve($"external:command={JsonSerializer.Serialize(command)},log-base=e,unconverged-exit=3");

        Assert.Equal(truth, solution.LogZ.Value, 0.05);
        Assert.Equal(1, solution.LogZLower.Value, 1e-8);
    }

    private static void RequirePython() => Skip.IfNot(
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, "python3"))),
        "It needs python3.");
}
