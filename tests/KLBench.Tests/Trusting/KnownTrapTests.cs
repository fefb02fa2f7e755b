using System.Text.Json.Nodes;

namespace KLBench.Tests;

/// <summary>Models on which passes that agree with each other miss most of the weight.</summary>
public class KnownTrapTests
{
    private const string SteepRing = "blocks-world initial=0,1,1,4,0,0,0,2,1,6 goal=0,2,0,3,3,1,2,3,0,1 T=68 lambda=100";

    [SkippableTheory]
    [InlineData("auto")]
    [InlineData("smc")]
    public void A_herd_switches_together(string solver)
    {
        Lab.Slow();
        var json = Solve("herd.toml", $"--solver {solver} --plan");
        AssertRight(json, 10.4673);
        Assert.All(json["firstState"].AsArray(), row => Assert.Equal(0.9136, (double)row[1], solver == "auto" ? 0.02 : 0.04));
        Assert.True((bool)json["plan"]["valid"]);
        Assert.All(json["plan"]["states"][1].AsArray(), state => Assert.Equal(1, (double)state));
    }

    [SkippableFact]
    public void A_reward_that_cannot_be_had_does_not_hide_one_that_can()
    {
        Lab.Slow();
        Assert.Equal(9.437095, (double)Solve("decoy.toml", "--solver smc")["logZ"], 0.1);
    }

    [SkippableFact]
    public void A_tower_is_built_where_the_goal_is_cheap_to_reach()
    {
        Lab.Slow();
        AssertRight(Tool.Run($"solve {SteepRing} --solver smc --json").Json, -6076.347816);
    }

    [Fact]
    public void A_broad_mode_behind_a_gate_is_counted() => AssertRight(Solve("gate.uai", "--solver gibbs"), 79.678001);

    [SkippableTheory]
    [InlineData("auto")]
    [InlineData("wmb")]
    public void A_state_that_the_bound_underrates_is_counted(string solver)
    {
        Lab.Slow();
        var json = Solve("switch.uai.gz", $"--solver {solver}");
        Assert.Equal(32.2, (double)json["logZ"], 0.02);
        Assert.Equal(0.82, (double)json["marginals"][0][1], 0.02);
    }

    [Fact]
    public void A_search_that_is_stopped_has_no_standard_error()
    {
        var solution = Graphs.Read("stopped.uai.gz").Solve("search:effort=0.2");
        Assert.Equal((SolveStatus.NotConverged, null), (solution.Status, solution.LogZStandardError));
        Assert.InRange(solution.LogZLower.Value, double.MinValue, 38.0734);
    }

    [Theory]
    [InlineData("ising side=20 coupling=4", "wmb:effort=0.001")]
    [InlineData("ising side=40 coupling=4", "wmb:size=16,effort=0.2")]
    public void Passes_that_are_few_or_far_apart_have_no_standard_error(string line, string spec)
    {
        var solution = Product.Create(line).CreateFactorGraph().Solve(spec);
        Assert.Equal((SolveStatus.NotConverged, null), (solution.Status, solution.LogZStandardError));
        Assert.Null(solution.MarginalStandardErrors);
    }

    [SkippableFact]
    public void A_problem_that_may_be_impossible_gets_no_estimate()
    {
        Lab.Slow();
        const string Robots = "starts=2,6,7,10,11,13,14,17,18,22 goals=22,18,17,14,13,11,10,7,6,2 T=10";
        var json = Solve("knot.map", $"{Robots} --solver auto:effort=0.5");
        Assert.Null(json["logZ"]);
        Assert.Null(json["logZLower"]);
    }

    [SkippableFact]
    public void Many_weak_ties_get_a_first_move_from_a_method_that_suits_them()
    {
        Lab.Slow();
        var crowd = new Traps.Crowd(count: 100, horizon: 5, [[0.9, 0.1], [0.3, 0.7]]);
        Traps.Cost[] costs = [new([1], 1), new([1, 1], 0.05)];
        using var folder = new Scratch();
        var trap = crowd.Write(new Traps.Dice(seed: 0, isLarge: true, folder.Folder), costs);
        var json = Tool.Run("solve --solver auto:effort=4 --json", trap.Words).Json;

        Assert.Equal(trap.LogZ, (double)json["logZ"], 0.1);
        var stay = json["firstState"].AsArray().Select(row => row.AsArray().Max(share => (double)share));
        Assert.All(stay, share => Assert.Equal(crowd.FirstStay(costs), share, 0.02));
    }

    private static JsonNode Solve(string file, string more) => Tool.Run(
        "solve", [Path.Combine(AppContext.BaseDirectory, "Data", "numbers", file), .. more.Split(' '), "--json"]).Json;

    private static void AssertRight(JsonNode json, double logZ)
    {
        Assert.Equal("converged", (string)json["status"]);
        Assert.Equal(logZ, (double)json["logZ"], Math.Clamp(5 * (double)json["standardErrors"]["logZ"], 1e-4, 0.1));
    }
}
