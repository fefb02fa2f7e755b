using KLBench.Cli;
using KLBench.Harness;

namespace KLBench.Tests;

public class AdviceTests
{
    [Theory]
    [InlineData("solve stag-hunt --lambda 0.1 --solver bp", "write lambda=0.1")]
    [InlineData("export stag-hunt --lambda=0.1 --out x.uai", "write lambda=0.1")]
    [InlineData("solve stag-hunt -T 4 --solver bp", "write T=4")]
    [InlineData("solve stag-hunt --damping 0.5 --solver bp:tolerance=0", "write --solver bp:tolerance=0,damping=0.5")]
    [InlineData("solve stag-hunt damping=0.5 --solver bp", "write --solver bp:damping=0.5")]
    [InlineData("solve stag-hunt seed=3 --solver bp", "write --seed 3")]
    [InlineData("solve stag-hunt --solver bp:lambda=1", "write lambda=1")]
    [InlineData("solve stag-hunt bp", "write --solver bp")]
    [InlineData("solve ising --solver bp,jt", "takes one solver")]
    [InlineData("solve ising --solver bp,damping=0.5", "write --solver bp:damping=0.5")]
    [InlineData("solve ising --solver mine", "--plugins")]
    [InlineData("solve mine --solver bp", "--plugins")]
    [InlineData("solve ising --solver bp --timeout 5", "Did you mean '--time-limit'?")]
    [InlineData("solve ising --solver jt --reference bp", "Try jt or search.")]
    [InlineData("list stag", "Did you mean 'stag-hunt'?")]
    [InlineData("run sweep.toml --out x --seeds 3", "in the experiment's file")]
    [InlineData("run sweep.toml x", "write --out x")]
    [InlineData("run nothing --out x", "klbench new experiment")]
    [InlineData("sweep.toml", "klbench run sweep.toml --out DIR")]
    public void A_common_mistake_is_told_how_to_mend_it(string line, string advice) => Tool.Run(line).AssertRefused(advice);

    [Theory]
    [InlineData(SolveStatus.Unsupported, "pendulum", "bp", "auto (the default), path-integral, smc (approximate) or exact.")]
    [InlineData(
        SolveStatus.OutOfMemory,
        "file",
        "jt",
        "auto (the default), bp, cvm, gibbs, mf, trw, wmb (approximate) or search (exact). Or raise --memory-limit.")]
    [InlineData(
        SolveStatus.Timeout,
        "ising",
        "auto",
        "bp, cvm, gibbs, mf, trw, wmb (approximate) or jt, search (exact). Or raise --time-limit.")]
    public void A_failure_names_the_other_solvers_that_declare_a_view_of_the_problem(
        SolveStatus status, string problem, string solver, string advice) => Assert.Equal(
            $"Try another solver that takes this problem: {advice}",
            new Advisor(Product.Host).After(new RunResult { Status = status }, problem, solver, "--"));

    [Fact]
    public void A_plugin_is_suggested_too_and_JSON_is_left_alone()
    {
        var tool = Tool.Run("solve ising --solver exact --json --plugins", Tool.Fixture("Rogue"));
        Assert.Contains("rogue", tool.Error, StringComparison.Ordinal);
        Assert.Equal("exact needs the chain view, and ising offers factor-graph.", (string)tool.Json["message"]);
    }

    [Fact]
    public void Help_fits_80_columns()
    {
        foreach (var command in new[] { "list", "solve stag-hunt", "export", "run", "report", "compare", "new", "check", "help" })
        {
            var lines = Tool.Run($"{command} --help").AssertSucceeded().Out.ReplaceLineEndings("\n").Split('\n');
            Assert.Contains("Usage:", lines);
            Assert.All(lines, line => Assert.InRange(line.Length, 0, 80));
        }
    }
}
