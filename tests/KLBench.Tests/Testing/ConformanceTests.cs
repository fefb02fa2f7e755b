using KLBench.Hosting;
using KLBench.Testing;

namespace KLBench.Tests;

public class ConformanceTests
{
    public static TheoryData<string> BuiltIn => [.. Plugins.Select(plugin => plugin.Name)];

    private static IEnumerable<IPlugin> Plugins => [.. Product.Host.Solvers, .. Product.Host.Problems];

    [SkippableTheory]
    [MemberData(nameof(BuiltIn))]
    public void Every_built_in_plugin_passes(string name)
    {
        // These four take several times as long as all the others together.
        if (name is "smc" or "trw" or "search" or "auto")
        {
            Lab.Slow();
        }

        Conformance.Verify(Plugins.Single(plugin => plugin.Name == name));
    }

    [Theory]
    [InlineData("declared answers", "without Marginals")]
    [InlineData("normalised beliefs", "not a distribution")]
    [InlineData("exact as claimed", "the truth is")]
    [InlineData("zeros", "rules out")]
    [InlineData("infeasible models", "Z is zero")]
    [InlineData("disconnected models", "the truth is")]
    [InlineData("extreme weights", "must be finite")]
    [InlineData("repeatability", "another answer")]
    [InlineData("cancellation", "still running")]
    public void A_wrong_solver_fails_its_check_with_a_model_that_shows_it(string check, string cause)
    {
        using var solver = new WrongSolver(check);
        var result = Conformance.Check(solver).First(result => result.Outcome == CheckOutcome.Failed);
        Assert.Equal(check, result.Name);
        Assert.Contains(cause, result.Detail, StringComparison.Ordinal);
        Assert.Contains(check == "cancellation" ? "on a grid" : "MARKOV", result.Detail, StringComparison.Ordinal);
    }

    [Fact]
    public void A_wrong_chain_solver_fails() =>
        Assert.Contains(
            "walkers",
            Assert.Throws<ConformanceException>(() => Conformance.Verify(new WrongChainSolver())).Message,
            StringComparison.Ordinal);

    [Theory]
    [InlineData("declared views")]
    [InlineData("chain hints")]
    [InlineData("views agree")]
    [InlineData("seeds repeat")]
    public void A_wrong_problem_fails_its_check(string check)
    {
        var result = Conformance.Check(new WrongProblem(check)).First(result => result.Outcome == CheckOutcome.Failed);
        Assert.Equal(check, result.Name);
        Assert.Contains("wrong --seed 0", result.Detail, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(double.PositiveInfinity, "infinite, though there is a way on")]
    [InlineData(double.NaN, "is NaN")]
    [InlineData(1e6, null)]
    public void An_estimate_of_the_cost_to_go_may_be_poor_but_not_false(double guess, string? cause)
    {
        var fault = CostEstimateCheck.FindFault(new Guessing(Product.Create("stag-hunt M=2 N=9").CreateChain(), guess));
        Assert.True(cause is null ? fault is null : fault.Contains(cause, StringComparison.Ordinal), fault);
    }

    [Theory]
    [InlineData("none", "the truth is")]
    [InlineData("exit", "brought the process down")]
    public void The_command_exits_with_1_on_a_failure(string fault, string cause)
    {
        var tool = Tool.Run("check", Tool.Fixture("Rogue"), "--with", $"fault={fault}");
        Assert.Equal(1, tool.ExitCode);
        Assert.Contains(cause, tool.Out, StringComparison.Ordinal);
    }

    [Fact]
    public void The_command_exits_with_0_on_a_good_plugin_and_with_2_on_no_folder()
    {
        Tool.Run("check", Path.Combine(PluginHost.BuiltInFolder, "KLBench.Solvers.Exact")).AssertSucceeded();
        Tool.Run("check nowhere").AssertRefused("'nowhere' does not exist");
    }

    /// <summary>The junction tree, spoilt in one way.</summary>
    private sealed class WrongSolver(string fault) : IFactorGraphSolver, IDisposable
    {
        private readonly SemaphoreSlim released = new(0);

        public string Name => "wrong";

        public string Summary => "";

        public Answers Answers => Answers.LogZ | Answers.Marginals;

        public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
        {
            released.Wait(fault == "cancellation" && graph.Sizes.Count > 100 ? Timeout.Infinite : 0, CancellationToken.None);
            var right = graph.Solve("jt", context) with { IsExact = fault == "exact as claimed" };
            double[][] Map(Func<double, int, double> change) =>
                right.Marginals?.Select(row => row.Select(value => change(value, row.Length)).ToArray()).ToArray();
            return fault switch
            {
                "declared answers" => right with { Marginals = null },
                "normalised beliefs" => right with { Marginals = Map((value, _) => 1.01 * value) },
                "exact as claimed" => right with { LogZ = right.LogZ + 1e-4 },
                "zeros" => right with { Marginals = Map((value, size) => (value + 1e-12) / (1 + (size * 1e-12))) },
                "infeasible models" => right with { Status = SolveStatus.Converged, LogZ = right.LogZ ?? -1e300 },
                "disconnected models" => right with
                {
                    LogZ = right.LogZ - (graph.Factors.Sum(factor => factor.Scope.Length) < graph.Sizes.Count ? 1 : 0),
                },
                "extreme weights" => right with { LogZ = right.LogZ is { } logZ ? Math.Log(Math.Exp(logZ)) : null },
                "repeatability" => right with { LogZ = right.LogZ + (1e-9 * Random.Shared.NextDouble()) },
                _ => right,
            };
        }

        public void Dispose() => released.Release();
    }

    private sealed class Guessing(Chain chain, double guess) : Chain, ICostEstimate
    {
        public override int Horizon => chain.Horizon;

        public override IReadOnlyList<int> Start => chain.Start;

        public override IReadOnlyList<Agent> Agents => chain.Agents;

        public override double Cost(int time, ReadOnlySpan<int> state) => chain.Cost(time, state);

        public override ICostEstimate CreateCostEstimate(CancellationToken cancellation) => this;

        public double Ahead(int time, int agent, ReadOnlySpan<int> state) => time == 1 ? guess : 0;
    }

    private sealed class WrongChainSolver : IChainSolver
    {
        public string Name => "wrong";

        public string Summary => "";

        public Answers Answers => Answers.LogZ;

        public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context) =>
            chain.Solve("exact", context) with { LogZ = 0 };
    }

    private sealed class WrongProblem(string fault) : IProblem
    {
        private int calls;

        public string Name => "wrong";

        public string Summary => "";

        public Views Views => fault == "declared views" ? Views.Chain : Views.Chain | Views.FactorGraph;

        public Instance Create(Arguments arguments, int seed)
        {
            seed = fault == "seeds repeat" ? calls++ : seed;
            return new Pair(
                Product.Create("blocks-world lambda=1", seed),
                Product.Create($"blocks-world lambda={(fault == "views agree" ? 2 : 1)}", seed),
                fault);
        }

        private sealed class FalselySymmetric(Chain chain) : Chain
        {
            public override int Horizon => chain.Horizon;

            public override IReadOnlyList<int> Start => chain.Start;

            public override IReadOnlyList<Agent> Agents => chain.Agents;

            public override IReadOnlyList<int[]> Symmetries => [[1, 0, 2, 3]];

            public override double Cost(int time, ReadOnlySpan<int> state) => chain.Cost(time, state);
        }

        private sealed class Pair(Instance first, Instance second, string fault) : Instance
        {
            public override Chain CreateChain() =>
                fault == "chain hints" ? new FalselySymmetric(first.CreateChain()) : first.CreateChain();

            public override FactorGraph CreateFactorGraph() => second.CreateFactorGraph();
        }
    }
}
