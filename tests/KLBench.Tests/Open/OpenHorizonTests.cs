using System.Globalization;

namespace KLBench.Tests;

/// <summary>Problems with no fixed horizon, from the command line.</summary>
public sealed class OpenHorizonTests : Lab
{
    private const string Moves = """
        start = "a"
        transitions = [["a", "a", 0.5], ["a", "b", 0.5], ["b", "a", 0.25], ["b", "c", 0.75], ["c", "c", 1]]

        """;

    [Fact]
    public void A_first_exit_ends_with_the_costs_of_the_end()
    {
        var file = Write("horizon = 'first-exit'\ngoal = ['c']\ncosts = [['a', 1], ['c', 2], ['c', 3, 'end'], ['b', 9, 'end']]");
        var json = Tool.Run("solve --plan --rollouts 5 --json --write-policy", Scratch["p.csv"], file).AssertSucceeded().Json;

        // z(a) = (z(a) + z(b)) / 2e, and z(b) = z(a) / 4 + 3 e^−5 / 4.
        var cost = -Math.Log(0.75 * Math.Exp(-5) / ((2 * Math.E) - 1.25));
        Assert.Equal(cost, (double)json["cost"], 1e-12);
        Assert.Equal(cost, (double)json["policyCost"]["mean"], 1e-12);
        Assert.Equal(6 - Math.Log(0.5 * 0.75), (double)json["plan"]["cost"], 1e-12);
        Assert.Equal(["aa", "ab", "ba", "bc"], Tool.ReadCsv(Scratch["p.csv"]).Select(row => row["state"] + row["next"]));
    }

    [Theory]
    [InlineData("horizon=discounted discount=0.5", 21)]
    [InlineData("horizon=average", 1001)]
    public void Rollouts_cost_the_optimum(string settings, int states)
    {
        var file = Write("costs = [['a', 1], ['c', 0.5]]");
        var json = Tool.Run("solve --plan --rollouts 5 --json", [file, .. settings.Split(' ')]).AssertSucceeded().Json;
        Assert.Equal(0, (double)json["regret"], 1e-10);
        Assert.Equal(states, json["plan"]["states"].AsArray().Count);
    }

    [Theory]
    [InlineData("first-exit", "goal = ['c']")]
    [InlineData("discounted", "")]
    [InlineData("average", "")]
    public void Components_that_never_meet_cost_their_sum(string horizon, string goal)
    {
        double Cost(params string[] costs)
        {
            var blocks = string.Concat(costs.Select(own => $"[[component]]\ncosts = {own}\n"));
            var instance = Product.Host.CreateInstance("chain", 0, $"file={Write($"{goal}\n{blocks}")}", $"horizon={horizon}");
            return -Product.Host.GetSolver("exact").SolveOpenChain(instance.CreateOpenChain()).LogZ.Value;
        }

        // A component that is on its goal must wait there for nothing.
        var (first, second) = goal == "" ? ("[['a', 1], ['c', 3]]", "[['b', 2], ['c', 0.2]]") : ("[['a', 1]]", "[['b', 2]]");
        Assert.Equal(Cost(first) + Cost(second), Cost(first, second), 1e-9);
    }

    [Theory]
    [InlineData("discounted", 3, "exact", 1e-9)]
    [InlineData("discounted", 3, "z-learning", 2e-3)]
    [InlineData("discounted", 1400, "z-learning", 2e-3)]
    [InlineData("average", 1, "exact", 1e-9)]
    [InlineData("average", 1, "z-learning", 4e-3)]
    [InlineData("average", 1000, "z-learning", 4e-3)]
    public void Stopping_early_gives_no_negative_regret(string horizon, int steps, string solver, double most)
    {
        // The first steps are the cheapest.
        var file = Scratch.Write("chain.toml", """
            start = "a"
            transitions = [["a", "b", 1], ["b", "b", 0.5], ["b", "c", 0.5], ["c", "b", 0.75], ["c", "c", 0.25]]
            costs = [["b", 2], ["c", 3]]
            """);
        var options = $"--rollouts 5 --steps {steps} --solver {solver} --reference exact --json";
        var tool = Tool.Run($"solve {options}", file, $"horizon={horizon}").AssertSucceeded();
        Assert.InRange((double)tool.Json["regret"], -1e-9, most);
        Assert.DoesNotContain("rollouts", tool.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("discounted")]
    [InlineData("average")]
    public void Short_rollouts_have_no_cost_if_the_solver_cannot_vouch_for_the_rest(string horizon)
    {
        const string Options = "--rollouts 2 --steps 3 --solver z-learning:follow=free,effort=0.0001 --reference exact --json";
        var tool = Tool.Run($"solve {Options}", Write("costs = [['a', 1], ['c', 3]]"), $"horizon={horizon}");
        Assert.Equal((null, null), (tool.Json["regret"], tool.Json["policyCost"]["mean"]));
        Assert.Contains("the rollouts stop", tool.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_path_that_has_not_exited_within_the_steps_has_failed()
    {
        var json = Tool.Run("solve --plan --rollouts 3 --steps 1 --json", Write("horizon = 'first-exit'\ngoal = ['c']")).Json;
        Assert.Equal((false, 3), ((bool)json["plan"]["valid"], (int)json["policyCost"]["failedRollouts"]));
    }

    [Theory]
    [InlineData("horizon = 'average'\ngoal = ['c']", "line 4: nothing ends")]
    [InlineData("horizon = 'first-exit'", "needs a goal")]
    [InlineData("horizon = 'discounted'\ncosts = [['a', 1, '2..3']]", "line 4: this row holds only at some times")]
    [InlineData("horizon = 'discounted'\ndiscount = 1", "line 4: discount=1")]
    [InlineData("horizon = 'forever'", "first-exit, discounted or average")]
    public void A_file_that_does_not_suit_its_horizon_is_refused(string rest, string cause) =>
        Tool.Run("solve", Write(rest)).AssertRefused(cause);

    [Theory]
    [InlineData("smc")]
    [InlineData("bp")]
    public void A_solver_of_fixed_horizons_is_not_handed_one(string solver)
    {
        var tool = Tool.Run($"solve grid-map --json --solver {solver}");
        Assert.Equal("unsupported", (string)tool.Json["status"]);
        Assert.Contains("no fixed horizon", (string)tool.Json["message"], StringComparison.Ordinal);
        Assert.Contains("z-learning (approximate) or exact", tool.Error.ReplaceLineEndings(" "), StringComparison.Ordinal);
    }

    [Fact]
    public void An_experiment_scores_z_learning_against_exact()
    {
        Run("""
            solvers = ["exact", "z-learning"]
            rollouts = 2
            steps = 300
            [[matrix]]
            problem = "grid-map"
            side = 5
            horizon = ["first-exit", "discounted", "average"]
            collision-cost = inf
            """).AssertSucceeded();
        Assert.Equal(6, Rows().Count);
        Assert.All(Rows(), row => Assert.InRange(double.Parse(row["logZError"], CultureInfo.InvariantCulture), -2e-3, 2e-3));
        Tool.Run("report", Scratch["out"]).AssertSucceeded();
        Assert.NotEmpty(Directory.GetFiles(Scratch["out/figures"], "*map*.svg"));
    }

    private string Write(string rest) => Scratch.Write("chain.toml", Moves + rest);
}
