using KLBench.Control;

namespace KLBench.Tests;

public class MonteCarloTests
{
    private const string Ring = "blocks-world initial=3,1,2,0,4,2 T=18";

    [Seeded]
    public void Is_exact_on_a_small_ring(SmallRing ring) => AssertExact(ring.Line, ring.Enumerate());

    [Seeded]
    public void Is_exact_on_a_small_grid(SmallHunt hunt) => AssertExact(hunt.Line, hunt.Enumerate());

    [Theory]
    [InlineData("blocks-world initial=2,1,0,1 T=6 lambda=3", "learned")]
    [InlineData("blocks-world initial=3,0,0,1 goal=0,1,3,0 T=8", "none")]
    [InlineData("stag-hunt M=3 side=4 T=3 lambda=5", "none")]
    [InlineData("stag-hunt M=3 side=4 T=3 lambda=1", "problem")]
    [InlineData("blocks-world initial=3,0,0,1 goal=0,1,3,0 T=8", "none", true)]
    [InlineData("stag-hunt M=3 side=4 T=3 lambda=1", "problem", true)]
    public void A_few_particles_are_unbiased_and_never_claim_too_much(string line, string lookahead, bool isShared = false)
    {
        var chain = Product.Create(line).CreateChain();
        var truth = chain.Solve().LogZ.Value;
        var turns = new Solvers.MonteCarlo.Turns(chain);
        var guide = new Solvers.MonteCarlo.Lookahead(turns, lookahead == "none" ? null : chain.CreateCostEstimate(default));
        Solvers.MonteCarlo.Lattice Pass(int seed) =>
            new Solvers.MonteCarlo.Pass(turns, isShared ? [guide, guide.Stratify()] : [guide], 6, new(seed)) { SampleSize = 12 }
                .Run(_ => false);
        guide = lookahead == "learned" ? new Solvers.MonteCarlo.Learner(turns, null, true).Learn(Pass(-1), () => false) : guide;

        var passes = Enumerable.Range(0, 4000).Select(Pass).ToArray();
        var ratios = passes.Select(pass => Math.Exp(pass.LogZ - truth)).ToArray();
        var mean = ratios.Average();
        var error = Math.Sqrt(ratios.Average(ratio => Math.Pow(ratio - mean, 2)) / ratios.Length);
        Assert.InRange(error, 1e-6, 0.05);
        Assert.Equal(1, mean, 4 * error);
        Assert.All(passes, pass => Assert.True(pass.LogLower <= truth + 1e-9 && !pass.IsWhole));
    }

    [Theory]
    [InlineData("entropy-6-12")]
    [InlineData("hunt-4-100@1")]
    [InlineData("hunt-4-100@0.1")]
    public void Converges_on_the_references_with_too_few_particles_to_be_exact(string name)
    {
        var reference = Reference.Named(name);
        var (solution, readouts) = reference.Instance.Solve("smc:particles=400");
        Assert.True(solution is { Status: SolveStatus.Converged, IsExact: false }, solution.Message);
        Assert.Equal(reference.LogZ.Value, solution.LogZ.Value, (4 * solution.LogZStandardError.Value) + 1e-3);
        Assert.InRange(solution.LogZLower.Value, double.MinValue, reference.LogZ.Value + 1e-9);
        Assert.All(reference.Readouts, expected => Close.Values(expected.Value, readouts[expected.Key], 0.06));
    }

    [SkippableTheory]
    [InlineData("hunt-20-625@10")]
    [InlineData("hunt-20-625@1")]
    [InlineData("hunt-20-625@0.1")]
    public void Twenty_hunters_are_within_a_tenth_of_a_nat(string name)
    {
        Lab.Slow();
        var reference = Reference.Named(name);
        Assert.Equal(reference.LogZ.Value, reference.Instance.Solve("smc:effort=3").Solution.LogZ.Value, 0.1);
    }

    [SkippableFact]
    public void The_largest_ring_of_the_paper_is_within_a_twentieth_of_a_nat()
    {
        Lab.Slow();
        var solution = Product.Create("blocks-world initial=4,4,3,6,9,7,3,4 T=80").CreateChain().Solve("smc:effort=5");
        Assert.Equal(-796.0684285897, solution.LogZ.Value, 0.05);
        Assert.InRange(solution.LogZLower.Value, -797, -796.0684285897);
    }

    [Theory]
    [InlineData(Ring)]
    [InlineData("stag-hunt M=4 N=100")]
    public void The_seed_decides_the_answer_and_the_threads_do_not(string line)
    {
        var chain = Product.Create(line).CreateChain();
        object[] Answer(int seed, int threads, string spec = "smc:particles=64,effort=0.1") =>
            chain.Solve(spec, new SolverContext { Seed = seed, Threads = threads }) is var solution
                ? [solution.LogZ, solution.LogZLower, solution.Iterations, solution.Marginals]
                : null;
        Assert.Equal(Answer(seed: 1, threads: 1), Answer(seed: 1, threads: 3));
        Assert.Equal(Answer(seed: 1, threads: 1, "smc:effort=0.3"), Answer(seed: 1, threads: 2, "smc:effort=0.3"));
        Assert.NotEqual(Answer(seed: 1, threads: 1), Answer(seed: 2, threads: 1));
    }

    [Theory]
    [InlineData(Ring, 0.5)]
    [InlineData("stag-hunt M=6 N=100 lambda=0.3", 0.5)]
    public void Its_policy_steers_nearly_as_well_as_the_best(string line, double mostRegret)
    {
        var instance = Product.Create(line);
        var optimum = -instance.CreateFactorGraph().Solve("jt", new SolverContext { Wanted = Answers.LogZ }).LogZ.Value;
        var chain = instance.CreateChain();
        var controller = new PolicyController(chain.Solve("smc:particles=300,effort=1"));
        var pilot = new Pilot(chain, seed: 0, default);
        var cost = Pilot.Summarize([.. pilot.Rollouts(controller, 40)]);
        Assert.True(pilot.Decode(controller).Valid);
        Assert.InRange(cost.Mean.Value - optimum, (-4 * cost.StandardError.Value) - 1e-9, mostRegret);
    }

    [Fact]
    public void Its_trace_never_states_a_false_bound()
    {
        var points = new List<TracePoint>();
        Product.Create(Ring).CreateChain().Solve("smc:particles=100", new SolverContext { Trace = points.Add });
        Assert.NotEmpty(points);
        Assert.All(points, point => Assert.InRange(point.LogZLower.Value, double.MinValue, -167.778863));
    }

    [Fact]
    public void The_memory_limits_the_particles()
    {
        var chain = Product.Create("blocks-world initial=4,4,3,6,9,7,3,4 T=80").CreateChain();
        var solution = chain.Solve("smc:effort=0.5", new SolverContext { MemoryBudgetBytes = 8 << 20 });

        // A particle takes at least 64 bytes at each time.
        Assert.InRange(solution.Diagnostics["particles"], 16, (8 << 20) / 64 / 80);
        Assert.Equal(SolveStatus.OutOfMemory, chain.Solve("smc", new SolverContext { MemoryBudgetBytes = 10_000 }).Status);
    }

    [SkippableFact]
    public void Passes_that_agree_on_a_poor_strategy_are_not_believed()
    {
        Lab.Slow();
        var chain = Product.Create("blocks-world initial=12,0,1,10,9 T=60 lambda=100").CreateChain();
        var solution = chain.Solve("smc:look-ahead=learned");
        Assert.Equal(-1885.977226, solution.LogZ.Value, 0.05);
    }

    [Fact]
    public void A_reward_that_needs_all_components_is_found_and_bounded()
    {
        // Each of four walkers steps on with probability 0.1, and all must reach the far end for a reward of 80.
        var moves = Enumerable.Range(0, 6).SelectMany(cell => new[] { $"[{cell}, {cell}, 0.9]", $"[{cell}, {cell + 1}, 0.1]" });
        using var folder = new Scratch();
        var file = folder.Write("far.toml", $"""
            horizon = 6
            start = 0
            transitions = [{string.Join(", ", moves)}, [6, 6, 1]]
            component = [{"{}, {}, {}, {}"}]
            cost = [{"{ components = [0, 1, 2, 3], costs = [[6, 6, 6, 6, -80, 'end']] }"}]
            """);
        var json = Tool.Run("solve --solver smc:particles=20 --json", file).AssertSucceeded().Json;
        var truth = Math.Log(1 + ((Math.Exp(80) - 1) * 1e-24));
        Assert.Equal(truth, (double)json["logZ"], 0.01);
        Assert.InRange(truth, (double)json["logZLower"] - 1e-9, (double)json["logZUpper"] + 1e-9);
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("smc")]
    [InlineData("jt")]
    public void A_proof_that_Z_is_0_is_not_called_wrong_for_want_of_a_reference(string solver)
    {
        var json = Tool.Run($"solve blocks-world initial=4,0,0,0 goal=0,0,4,0 T=7 --json --solver {solver}").Json;
        Assert.Equal(("infeasible", false), ((string)json["status"], (bool)json["wrong"]));
    }

    [Fact]
    public void Passes_that_all_die_prove_nothing()
    {
        // Each of six walkers has to step on every time, and nothing says so before the end.
        var chain = new ListedChain(
            [9, 9, 9, 9, 9, 9],
            8,
            state => [(state, 0.9), (state + 1, 0.1)],
            (time, states) => time == 8 && states.Any(state => state != 8) ? double.PositiveInfinity : 0).Chain;
        var solution = chain.Solve("smc:particles=20,effort=0.01");
        Assert.Equal((SolveStatus.NotConverged, null, null), (solution.Status, solution.LogZ, solution.LogZLower));
    }

    [SkippableFact]
    public void Auto_uses_it_where_nothing_exact_fits()
    {
        Lab.Slow();
        var json = Tool.Run("solve blocks-world n=12 m=36 T=30 --solver auto:effort=0.3 --plan --json --memory-limit 400MB")
            .AssertSucceeded().Json;
        Assert.Contains("The estimate is by smc", (string)json["message"], StringComparison.Ordinal);
        Assert.InRange((double)json["logZ"], (double)json["logZLower"], (double?)json["logZUpper"] ?? 0);
        Assert.True((bool)json["plan"]["valid"]);
    }

    [SkippableFact]
    public void About_95_in_100_converged_estimates_lie_within_two_standard_errors()
    {
        Lab.Slow();
        string[] lines =
        [
            "blocks-world n=6 m=12 T=18", "blocks-world n=5 m=15 T=20 lambda=2", "blocks-world n=6 m=10 T=16 goal=random",
            "stag-hunt M=4 N=100 lambda=0.2", "stag-hunt M=5 N=64 T=5 lambda=1",
        ];
        var covered = new List<bool>();
        for (var seed = 0; seed < 200; seed++)
        {
            var instance = Product.Create(lines[seed % lines.Length], seed);
            var chain = instance.CreateChain();
            var context = new SolverContext { Seed = seed, Wanted = Answers.LogZ, Threads = 2 };
            Solution exact = chain.Agents.Count > 1
                ? instance.CreateFactorGraph().Solve("jt", context)
                : chain.Solve("exact", context);
            var solution = chain.Solve("smc:particles=256,effort=1", context);
            Assert.InRange(solution.LogZLower.Value, double.MinValue, exact.LogZ.Value + 1e-9);
            if (solution is { Status: SolveStatus.Converged, IsExact: false })
            {
                covered.Add(Math.Abs(solution.LogZ.Value - exact.LogZ.Value) <= 2 * solution.LogZStandardError);
            }
        }

        Assert.InRange(covered.Count, 120, 200);
        Assert.InRange(covered.Average(isCovered => isCovered ? 1.0 : 0), 0.91, 0.995);
    }

    private static void AssertExact(string line, Trajectories truth)
    {
        var chain = Product.Create(line).CreateChain();
        var solution = chain.Solve("smc");
        Assert.True(solution.IsExact);
        Close.LogZ(truth.LogZ, solution);
        foreach (var (time, slice) in (solution.Marginals ?? []).Index())
        {
            Close.Rows(slice.Select((marginal, coordinate) => truth.Marginal(time, coordinate, marginal.Length)), slice);
        }

        var costs = solution.Policy is null ? [] : new Pilot(chain, 0, default).Rollouts(new PolicyController(solution), 3);
        Assert.All(costs, cost => Assert.Equal(-truth.LogZ, cost.Value, 1e-9 * (1 + Math.Abs(truth.LogZ))));
    }
}
