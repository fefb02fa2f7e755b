namespace KLBench.Tests;

/// <summary>Symmetries, reach, skipped messages, checkpoints and threads, against a plain recursion over logs.</summary>
public class ExactShortcutTests
{
    private static readonly SolverContext PolicyOnly = new() { Wanted = Answers.LogZ | Answers.Policy };

    [Theory]
    [InlineData("blocks-world initial=3,1,2,0,1 T=9", 10)]
    [InlineData("blocks-world initial=3,1,2,0,1 T=9 lambda=2000", 10)]
    [InlineData("blocks-world initial=4,1,1,0 T=40 lambda=60", 8)]
    [InlineData("blocks-world initial=2,1,0,0,1,1 goal=0,0,5,0,0,0 T=12 lambda=1", 2)]
    [InlineData("blocks-world initial=2,1,0,0,1,1 goal=0,1,3,0,0,1 T=7", 1)]
    [InlineData("blocks-world n=9 m=3 T=5", 18)]
    [InlineData("blocks-world n=36 m=2 T=6", 72)]
    [InlineData("stag-hunt M=2 side=3 stag-count=1 hare-count=2 T=5 lambda=0.001", 1)]
    public void Every_cost_to_go_on_the_way_equals_the_plain_recursion(string line, int symmetries)
    {
        var chain = Product.Create(line).CreateChain();
        var solution = chain.Solve("exact", PolicyOnly with { Threads = 3 });
        Assert.Equal(symmetries, solution.Diagnostics["symmetries"]);
        var oracle = new PlainRecursion(chain);
        oracle.LogZ(0, [.. chain.Start]);
        Assert.All(oracle.Visited, visit => AssertClose(-visit.LogZ, solution.Policy.CostToGo(visit.Time, visit.State)));
    }

    [Theory]
    [InlineData("blocks-world n=5 m=8 T=60 lambda=1")]
    [InlineData("blocks-world n=5 m=8 T=60 lambda=3000")]
    [InlineData("stag-hunt M=2 side=5 T=60")]
    public void Checkpoints_change_no_answer_under_any_limit(string line)
    {
        var chain = Product.Create(line).CreateChain();
        var full = chain.Solve("exact:marginals=true");
        var plan = new Control.Pilot(chain, 0, default).Decode(new Control.PolicyController(full));
        var stored = new HashSet<double>();
        for (var budget = full.Diagnostics["estimatedBytes"]; ; budget *= 0.93)
        {
            ChainSolution solution;
            try
            {
                solution = chain.Solve("exact:marginals=true", new SolverContext { MemoryBudgetBytes = (long)budget });
            }
            catch (InsufficientMemoryException)
            {
                break;
            }

            if (solution.Status == SolveStatus.OutOfMemory)
            {
                break;
            }

            stored.Add(solution.Diagnostics["storedMessages"]);
            Assert.Equal(full.LogZ, solution.LogZ);
            Assert.Equal(full.Marginals, solution.Marginals);
            Assert.Equal(plan.States, new Control.Pilot(chain, 0, default).Decode(new Control.PolicyController(solution)).States);
        }

        Assert.InRange(stored.Min(), 8, 20);
    }

    [Fact]
    public void A_long_chain_that_skips_messages_has_the_same_policy_on_any_threads()
    {
        var chain = Product.Create("blocks-world n=6 m=14 goal=random T=3001 lambda=0.1").CreateChain();
        var skipping = chain.Solve("exact", PolicyOnly);
        var threaded = chain.Solve("exact", PolicyOnly with { Threads = 2 });
        var full = chain.Solve("exact", PolicyOnly with { Wanted = Answers.FullPolicy });
        Assert.Equal(377, skipping.Diagnostics["storedMessages"]);
        Assert.Equal(skipping.LogZ, threaded.LogZ);
        foreach (var time in new[] { 0, 1, 2, 3, 2960, 2998, 2999, 3000 })
        {
            AssertClose(full.Policy.CostToGo(time, [.. chain.Start]), skipping.Policy.CostToGo(time, [.. chain.Start]));
            Close.Values(
                full.Policy.MoveProbabilities(time, 0, [.. chain.Start]),
                skipping.Policy.MoveProbabilities(time, 0, [.. chain.Start]));
        }
    }

    [SkippableFact]
    public void A_limit_that_is_accepted_leaves_room_for_the_plan()
    {
        Lab.Slow();
        const string Ring = "initial=0,1,0,1,0,1,0,1,0,1,0,1,0,1 goal=0,1,0,0,1,0,0,4,0,0,0,0,0,1 T=1015 lambda=0.01";

        var run = Tool.Run($"solve blocks-world {Ring} --solver exact --plan --rollouts 2 --threads 2 --memory-limit 137MB");

        Assert.Equal(0, run.ExitCode);
    }

    [Fact]
    public void Only_the_states_within_reach_are_stored()
    {
        var chain = Product.Create("blocks-world n=11 m=24 T=2").CreateChain();
        var solution = chain.Solve();
        AssertClose(new PlainRecursion(chain).LogZ(0, [.. chain.Start]), solution.LogZ.Value);
        Assert.InRange(solution.Diagnostics["storedStates"], 2, 500);
        Assert.Throws<ArgumentException>(() => solution.Policy.CostToGo(1, [24, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]));
    }

    [SkippableFact]
    public void Solves_the_largest_instance_in_the_paper()
    {
        Lab.Slow();
        var run = Tool.Run("solve blocks-world initial=4,4,3,6,9,7,3,4 T=80 lambda=10 --solver exact --plan --threads 2 --memory-limit 1GB --json");
        var json = run.AssertSucceeded().Json;
        Assert.Equal(-796.0684285897, (double)json["logZ"], 1e-9);
        Assert.Equal(0.6083838001, (double)json["firstAction"][3][2], 1e-9);
        Assert.Equal(1.257860079e-19, (double)json["firstAction"][4][0], 1e-27);
        Assert.Equal(40, json["plan"]["states"][80].AsArray().Max(height => (int)height));
    }

    private static void AssertClose(double expected, double actual) =>
        Assert.True(expected == actual || Math.Abs(expected - actual) <= 1e-11 * (1 + Math.Min(Math.Abs(expected), Math.Abs(actual))), $"{expected} is not {actual}.");

    private sealed class PlainRecursion(Chain chain)
    {
        private readonly Dictionary<string, (int Time, int[] State, double LogZ)> known = [];

        public IEnumerable<(int Time, int[] State, double LogZ)> Visited => known.Values;

        public double LogZ(int time, int[] state)
        {
            var key = $"{time}:{string.Join(',', state)}";
            if (!known.TryGetValue(key, out var visit))
            {
                known[key] =
                    visit = (time, state, (time == chain.Horizon ? 0 : Onwards(time, 0, state)) - chain.Cost(time, state));
            }

            return visit.LogZ;
        }

        private double Onwards(int time, int agent, int[] state)
        {
            if (agent == chain.Agents.Count)
            {
                return LogZ(time + 1, state);
            }

            var own = chain.CoordinatesOf(agent);
            var moves = new MoveList();
            moves.Load(chain.Agents[agent], time, state.AsSpan(own));
            var terms = Enumerable.Range(0, moves.Count).Select(move =>
                Math.Log(moves.Probability(move))
                    + Onwards(time, agent + 1, [.. state[..own.Start], .. moves.Target(move), .. state[own.End..]])).ToArray();
            var largest = terms.Max();
            return double.IsFinite(largest) ? largest + Math.Log(terms.Sum(term => Math.Exp(term - largest))) : largest;
        }
    }
}
