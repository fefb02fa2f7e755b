using System.Text.Json.Nodes;
using KLBench.Control;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class GridMapTests : Lab
{
    private const string Room = "type octile\nheight 3\nwidth 5\nmap\n..@.G\n.S@T.\n.....\n";
    private const string Robot = "version 1\n0\troom.map\t5\t3\t0\t0\t3\t0\t9\n0\troom.map\t5\t3\t4\t1\t1\t0\t7\n";

    private static readonly Dictionary<string, JsonNode> References = File
        .ReadLines(Path.Combine(AppContext.BaseDirectory, "Data", "grid-map.jsonl"))
        .Select(line => JsonNode.Parse(line))
        .ToDictionary(json => (string)json["name"]);

    public static TheoryData<string> Exact => [.. References.Where(own => own.Value["exact"] is not null).Select(own => own.Key)];

    [SkippableTheory]
    [MemberData(nameof(Exact))]
    public void Exact_gives_the_references(string name)
    {
        var (instance, exact) = (Named(name), References[name]["exact"]);
        var solution = instance.CreateChain()?.Solve() ?? Solve(instance);
        var logZ = (double?)exact["logZ"] ?? -(double)exact["cost"];
        Assert.True(solution.IsExact, solution.Message);
        Assert.Equal(logZ, solution.LogZ.Value, 1e-7 * Math.Abs(logZ));
    }

    [SkippableTheory]
    [InlineData("robots-10")]
    [InlineData("robots-20")]
    public void Smc_is_near_the_references_and_keeps_the_robots_apart(string name)
    {
        Slow();
        var (chain, estimate) = (Named(name).CreateChain(), References[name]["estimate"]);
        var solution = chain.Solve("smc:effort=8", new SolverContext { Wanted = KLBench.Answers.Policy });
        Assert.Equal((double)estimate["logZ"], solution.LogZ.Value, 0.2);
        Assert.Equal((double)estimate["logZAlone"], solution.LogZUpper.Value, 1e-6);
        var plan = new Pilot(chain, 0, default).Decode(new PolicyController(solution));
        Assert.True(plan.Valid);
        Assert.All(plan.States, cells => Assert.Distinct(cells));
    }

    [Theory]
    [InlineData("M=2 T=9")]
    [InlineData("M=3 T=7 collision-cost=0.5 lambda=2")]
    public void All_views_agree_and_the_lone_costs_bound_log_Z(string settings) => Assert.All([0, 1, 2], (int seed) =>
    {
        var instance = Product.Create($"grid-map side=4 {settings}", seed);
        var (chain, logZ) = (instance.CreateChain(), instance.CreateChain().Solve().LogZ);
        Close.LogZ(logZ, instance.CreateFactorGraph().Solve("jt"));
        Close.LogZ(logZ, chain.Solve("smc"));
        Assert.True(logZ is null || logZ <= 1e-9 - chain.CreateCostEstimate(default).LeastCost);
    });

    [Fact]
    public void A_long_fixed_horizon_tends_to_the_average_cost()
    {
        double LogZ(int horizon) => Product.Create($"grid-map side=6 T={horizon} lambda=3").CreateChain().Solve().LogZ.Value;
        Assert.Equal(Solve(Product.Create("grid-map side=6 T=average lambda=3")).LogZ.Value, LogZ(2001) - LogZ(2000), 1e-9);
    }

    [Seeded(MaxTest = 20)]
    public void A_long_fixed_horizon_tends_to_the_first_exit_if_the_goal_absorbs_at_no_cost(SmallOpenChain small)
    {
        var rows = small.Q
            .SelectMany((row, from) => row.Select((q, to) => (from, to, q: small.IsGoal[from] ? from == to ? 1 : 0 : q)))
            .Select(move => FormattableString.Invariant($"[{move.from}, {move.to}, {move.q:R}]"));
        var costs = small.Costs.Select((cost, state) =>
            FormattableString.Invariant($"[{state}, {(small.IsGoal[state] ? 0 : Math.Min(cost, 1e4)):R}]"));
        var goals = Enumerable.Range(0, small.Count).Where(state => small.IsGoal[state]).ToArray();
        var file = Scratch.Write("c.toml", $"start = 0\ngoal = [{string.Join(',', goals)}]\n"
            + $"transitions = [{string.Join(',', rows)}]\ncosts = [{string.Join(',', costs)}]");
        Instance Create(string horizon) => Product.Host.CreateInstance("chain", 0, $"file={file}", $"horizon={horizon}");
        if (goals.Length > 0)
        {
            Close.LogZ(Solve(Create("first-exit")).LogZ, Create("1000").CreateChain().Solve());
        }
    }

    [Fact]
    public void As_lambda_falls_the_plan_becomes_a_shortest_path() => Assert.All(Enumerable.Range(0, 5), seed =>
    {
        var shortest = Product.Create("grid-map side=30 wall-share=0.3 T=1", seed).CreateChain();
        var instance = Product.Create("grid-map side=30 wall-share=0.3 lambda=0.01", seed);
        var plan = Bench.Plan(instance, Product.Host.GetSolver("exact"));
        Assert.Equal(shortest.FewestMovesToEnd([.. shortest.Start]) + 1, plan.States.Count);
    });

    [Fact]
    public void Few_of_very_many_joint_states_are_within_reach()
    {
        var solution = Solve(TwoRobots("....@" + new string('.', 1100), "starts=0,1", "goals=3,2"));
        Assert.Equal(PlainLogZ(4, 1, (0, 1), (3, 2)), solution.LogZ.Value, 1e-10);
    }

    [SkippableFact]
    public void Two_robots_with_too_many_moves_to_eliminate_are_right()
    {
        Slow();
        var map = string.Join('\n', Enumerable.Repeat(new string('.', 18), 18));
        var solution = Solve(TwoRobots(map, "starts=0,323", "goals=323,0"));
        Assert.Equal((true, 0), (solution.IsExact, solution.Diagnostics["factorEntries"]));
        Assert.Equal(PlainLogZ(18, 18, (0, 323), (323, 0)), solution.LogZ.Value, 1e-8);
    }

    [Fact]
    public void A_map_reads_the_same_however_it_was_saved()
    {
        double LogZ(string map, string scenario)
        {
            Scratch.Write("room.map", map);
            var instance = Product.Host.CreateInstance("grid-map", 0, $"scenario={Scratch.Write("a.scen", scenario)}", "M=2");
            return instance.CreateChain().Solve().LogZ.Value;
        }

        string[] maps = ["\uFEFF" + Room.ReplaceLineEndings("\r\n"), Room.ReplaceLineEndings("\r"), Room[Room.IndexOf('.')..^1]];
        Assert.All(maps, map => Assert.Equal(LogZ(Room, Robot), LogZ(map, "\uFEFF" + Robot.ReplaceLineEndings("\r\n"))));
    }

    [Theory]
    [InlineData("..@.G", "..@.", "", "line 5: this row has 4 cells, but the header's width is 5")]
    [InlineData("height 3", "height 4", "", "line 2: the height is 4, but the map has 3 rows")]
    [InlineData("..@.G", ". @.G", "", "line 5: column 1 of this row is a blank")]
    [InlineData("G", "G", "starts=2", "the start in cell 2, at row 0 and column 2, is inside a wall")]
    [InlineData("G", "G", "goals=15", "is off the map")]
    [InlineData("G", "G", "M=20", "has 12 cells, for 20 robots")]
    [InlineData("G", "G", "step-cost=-1", "at least 0")]
    public void A_faulty_map_or_place_is_refused(string old, string replacement, string setting, string cause)
    {
        var map = Scratch.Write("room.map", Room.Replace(old, replacement, StringComparison.Ordinal));
        string[] words = [$"map={map}", .. setting.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        var error = Assert.Throws<InputException>(() => Product.Host.CreateInstance("grid-map", 0, words));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("room.map\t5", "hall.map\t5", "line 2: this scenario is for the map hall.map")]
    [InlineData("5\t3\t0", "6\t3\t0", "of 6 by 3 cells")]
    [InlineData("3\t0\t0\t3", "3\t2\t0\t3", "line 2: the start, at column 2 and row 0, is inside a wall")]
    [InlineData("\t3\t0\t9", "", "line 2: a robot's line needs")]
    public void A_scenario_that_does_not_fit_is_refused(string old, string replacement, string cause)
    {
        var scenario = Scratch.Write("a.scen", Robot.Replace(old, replacement, StringComparison.Ordinal));
        string[] words = [$"map={Scratch.Write("room.map", Room)}", $"scenario={scenario}"];
        var error = Assert.Throws<InputException>(() => Product.Host.CreateInstance("grid-map", 0, words));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("first-exit", "exact")]
    [InlineData("first-exit", "z-learning")]
    [InlineData("9", "exact")]
    [InlineData("9", "smc")]
    [InlineData("9", "bp")]
    public void A_goal_out_of_reach_is_infeasible(string horizon, string solver)
    {
        var map = Scratch.Write("split.map", "..@..\n");
        var tool = Tool.Run("solve", map, "starts=0", "goals=4", $"T={horizon}", "--solver", solver, "--plan", "--json");
        Assert.Equal("infeasible", (string)tool.AssertSucceeded().Json["status"]);
    }

    private static ChainSolution Solve(Instance instance) =>
        Product.Host.GetSolver("exact").SolveOpenChain(instance.CreateOpenChain());

    /// <summary>The first exit of two robots on an empty map, by repeating its definition.</summary>
    private static double PlainLogZ(int width, int height, (int, int) starts, (int, int) goals)
    {
        var cells = Enumerable.Range(0, width * height).ToArray();
        int Distance(int from, int to) => Math.Abs((from / width) - (to / width)) + Math.Abs((from % width) - (to % width));
        var moves = cells.Select(from => cells.Where(to => Distance(from, to) <= 1).ToArray()).ToArray();
        var pairs = from one in cells from other in cells where other != one select (one, other);
        var z = new double[cells.Length, cells.Length];
        for (var sweep = 0; sweep < 150; sweep++)
        {
            foreach (var (one, other) in pairs)
            {
                var away = (one == goals.Item1 ? 0 : 1) + (other == goals.Item2 ? 0 : 1);
                var ahead = moves[one].Average(first => moves[other].Average(second => z[first, second]));
                z[one, other] = away == 0 ? 1 : Math.Exp(-away) * ahead;
            }
        }

        return Math.Log(z[starts.Item1, starts.Item2]);
    }

    private Instance TwoRobots(string map, string starts, string goals) =>
        Product.Host.CreateInstance("grid-map", 0, $"map={Scratch.Write("m.map", map)}", starts, goals, "T=first-exit");

    private static Instance Named(string name)
    {
        var folder = Path.Combine(Corpus.Folder(), "maps");
        var settings = References[name]["parameters"].AsObject().Select(pair => pair.Key == "map"
            ? $"map={Path.Combine(folder, (string)pair.Value)}"
            : $"{pair.Key}={pair.Value.ToJsonString().Trim('[', ']', '"')}");
        return Product.Host.CreateInstance("grid-map", 0, [.. settings]);
    }
}
