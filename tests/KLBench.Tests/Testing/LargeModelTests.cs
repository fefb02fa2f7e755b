using KLBench.Testing;

namespace KLBench.Tests;

public class LargeModelTests
{
    [Fact]
    public void A_chain_solver_that_overwrites_its_input_past_one_block_fails_only_on_large_models()
    {
        var solver = new BlockedChainSolver((chain, _) => chain.Agents.Count % 2 == 0);
        var failure = Assert.Single(Conformance.Check(solver), result => result.Outcome == CheckOutcome.Failed);
        AssertFailed(failure, "the truth is", "211 × 233 cells");
    }

    [SkippableTheory]
    [InlineData(1, 1, "40009 cells")]
    [InlineData(3, 1, "31 × 37 × 41 cells")]
    [InlineData(4, 1, "13 × 14 × 15 × 17 cells")]
    [InlineData(2, 2, "On two threads")]
    public void So_does_one_that_overwrites_only_for_some_agents_or_threads(int agents, int threads, string phrase)
    {
        Lab.Slow();
        var solver = new BlockedChainSolver((chain, context) => chain.Agents.Count == agents && context.Threads == threads);
        AssertFailed(CheckLarge(solver), "the truth is", phrase);
    }

    [SkippableFact]
    public void The_same_solver_passes_without_its_fault()
    {
        Lab.Slow();
        Assert.Equal(CheckOutcome.Passed, CheckLarge(new BlockedChainSolver((_, _) => false)).Outcome);
    }

    [Theory]
    [InlineData("log Z", "the truth is")]
    [InlineData("a marginal", "The belief for variable")]
    [InlineData("two threads", "On two threads")]
    [InlineData("infeasible", "Z is not zero")]
    [InlineData("no log Z", "without LogZ")]
    [InlineData("most probable", "the largest is")]
    [InlineData("throws", "It threw")]
    public void A_graph_solver_that_is_wrong_only_on_large_models_fails(string fault, string cause)
    {
        var solver = new SpoiltSolver((graph, context, right) => graph.Sizes.Count < 100 ? right : fault switch
        {
            "log Z" => right with { LogZ = right.LogZ + 1e-5 },
            "a marginal" => right with { Marginals = [.. right.Marginals.SkipLast(1), [.. right.Marginals[^1].Reverse()]] },
            "two threads" => right with { LogZ = right.LogZ + context.Threads - 1 },
            "infeasible" => new() { Status = SolveStatus.Infeasible },
            "no log Z" => right with { LogZ = null },
            "most probable" => right with { MostProbable = new int[graph.Sizes.Count] },
            _ => throw new InvalidOperationException(),
        });
        AssertFailed(CheckLarge(solver), cause, "60 independent parts");
    }

    [Fact]
    public void A_solver_that_is_exact_on_trees_is_held_to_trees_alone()
    {
        var solver = new SpoiltSolver((graph, _, right) => right with { LogZ = right.LogZ + (graph.Sizes.Count > 10 ? 0.1 : 0) })
        {
            IsExact = false,
            IsExactOnTrees = true,
        };
        AssertFailed(CheckLarge(solver), "the truth is", "no loops: a chain");
    }

    [Fact]
    public void An_answer_that_says_that_it_is_exact_is_held_to_that()
    {
        var solver = new SpoiltSolver((graph, _, right) =>
            right with { IsExact = true, LogZ = right.LogZ + (graph.Sizes.Count > 10 ? 0.1 : 0) })
        { IsExact = false };
        AssertFailed(CheckLarge(solver), "the truth is", "3 independent parts");
    }

    [Fact]
    public void A_solver_that_claims_nothing_is_given_no_large_model()
    {
        var most = 0;
        var solver = new SpoiltSolver((graph, _, right) =>
        {
            most = Math.Max(most, graph.Sizes.Count);
            return right;
        })
        { IsExact = false };
        Assert.Equal(CheckOutcome.Skipped, CheckLarge(solver).Outcome);
        Assert.InRange(most, 1, 5);
    }

    [Theory]
    [InlineData("Unsupported", 8)]
    [InlineData("OutOfMemory", 8)]
    [InlineData("NotConverged", 8)]
    [InlineData("Timeout", 1)]
    [InlineData("throws for memory", 8)]
    [InlineData("throws for time", 1)]
    public void A_refusal_is_no_failure_and_a_timeout_is_waited_for_once(string refusal, int expectedRefusals)
    {
        var refusals = 0;
        var solver = new SpoiltSolver((graph, _, right) =>
        {
            refusals += graph.Sizes.Count > 12 ? 1 : 0;
            return graph.Sizes.Count <= 12 ? right : refusal switch
            {
                "throws for memory" => throw new InsufficientMemoryException(),
                "throws for time" => throw new OperationCanceledException(),
                _ => new() { Status = Enum.Parse<SolveStatus>(refusal), LogZ = 0 },
            };
        });
        var result = CheckLarge(solver);
        Assert.Equal((CheckOutcome.Passed, "It answered 1 of 9.", expectedRefusals), (result.Outcome, result.Detail, refusals));
    }

    [SkippableFact]
    public void A_solver_that_works_until_it_is_stopped_passes()
    {
        Lab.Slow();
        var waits = 0;
        var solver = new SpoiltSolver((graph, context, right) =>
        {
            if (graph.Sizes.Count <= 12)
            {
                return right;
            }

            waits++;
            context.Cancellation.WaitHandle.WaitOne();
            return new() { Status = SolveStatus.NotConverged };
        });
        Assert.Equal(("It answered 1 of 9.", 1), (CheckLarge(solver).Detail, waits));
    }

    private static CheckResult CheckLarge(ISolver solver) =>
        Conformance.Check(solver).Single(result => result.Name == "large models");

    private static void AssertFailed(CheckResult result, params string[] phrases)
    {
        Assert.Equal(("large models", CheckOutcome.Failed), (result.Name, result.Outcome));
        Assert.All(phrases, phrase => Assert.Contains(phrase, result.Detail, StringComparison.Ordinal));
    }
}
