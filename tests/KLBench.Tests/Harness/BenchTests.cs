using KLBench.Harness;

namespace KLBench.Tests;

public sealed class BenchTests : Lab
{
    private const string Tower = "blocks-world initial=4,0,0,0 goal=0,0,4,0 T=8";

    [Theory]
    [InlineData(Tower, "exact")]
    [InlineData(Tower, "cvm")]
    [InlineData("linear-quadratic steps=3", "path-integral")]
    public void A_program_gets_the_plan_and_the_rollouts_that_the_tool_gives(string line, string spec)
    {
        var json = Tool.Run($"solve {line} --solver {spec} --plan --rollouts 3 --json").AssertSucceeded().Json;

        var plan = Bench.Plan(Product.Create(line), Product.Host.GetSolver(spec));
        var rollouts = Bench.Rollouts(Product.Create(line), Product.Host.GetSolver(spec), 3);

        Assert.Equal((double)json["plan"]["cost"], plan.Cost.Value, 1e-9);
        Assert.Equal(json["plan"]["states"].AsArray().Count, plan.States.Count);
        Assert.Equal((double)json["policyCost"]["mean"], rollouts.Mean.Value, 1e-9);
    }

    [Fact]
    public void What_cannot_be_steered_is_refused_with_its_cause()
    {
        var tight = new SolverContext { MemoryBudgetBytes = 10 };

        Assert.Throws<NotSupportedException>(() => Bench.Plan(Product.Create("ising"), Product.Host.GetSolver("jt")));
        var failure = Assert.Throws<InvalidOperationException>(
            () => Bench.Plan(Product.Create(Tower), Product.Host.GetSolver("exact"), tight));
        Assert.Contains("out-of-memory", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_experiment_gives_the_rows_of_its_table_and_is_not_run_again()
    {
        const string Experiment = "solvers = ['jt', 'bp']\n[[matrix]]\nproblem = 'ising'";

        var rows = Bench.Run(Scratch.Write("e.toml", Experiment), Scratch["out"], warn: Assert.Fail);

        Assert.Equal(Rows()[1].Keys, rows[1].Keys);
        Assert.Equal((double)rows[1]["logZ"] - (double)rows[0]["logZ"], (double)rows[1]["logZError"]);
        Assert.Contains(": 0 of 2 runs", Run(Experiment).AssertSucceeded().Error, StringComparison.Ordinal);
    }
}
