using KLBench.Inference;
using static KLBench.Tests.JunctionTreeModels;

namespace KLBench.Tests;

/// <summary>The choice of an order, and the split into cases, at the sizes at which the solver makes them.</summary>
public class JunctionTreeOrderTests
{
    [Seeded]
    public void The_plain_elimination_equals_enumeration(SmallGraph random)
    {
        var graph = random.Loopy();
        var (expected, actual) = (JunctionTreeTruth.ByEnumeration(graph), JunctionTreeTruth.ByElimination(graph));
        Assert.Equal(expected.LogZ, actual.LogZ, 1e-9);
        Assert.Equal(expected.LargestLogWeight, actual.LargestLogWeight, 1e-9);
        if (double.IsFinite(expected.LogZ))
        {
            Close.Rows([.. expected.Marginals, .. expected.FactorMarginals], [.. actual.Marginals, .. actual.FactorMarginals]);
        }
    }

    [Fact]
    public void Random_graphs_mix_the_paths() =>
        AssertRandomGraphs(
            count: 24, states: 2e4, CodePath.ToSparse | CodePath.ToDense | CodePath.WideJoin | CodePath.SeveralTiles);

    [SkippableFact]
    public void Large_random_graphs_mix_the_paths()
    {
        Lab.Slow();
        AssertRandomGraphs(
            count: 48, states: 5e5, CodePath.ToSparse | CodePath.ToDense | CodePath.WideJoin | CodePath.MarginalCopies);
    }

    [Theory]
    [InlineData(15, false)]
    [InlineData(26, true)]
    public void A_long_search_has_two_lanes(int size, bool isLong) =>
        JunctionTreeRun.Freely(RandomGraph([size, size, size, size, size], Scopes("012 034 13 14 23 24")))
            .AssertTook(CodePath.TwoSearchLanes, isLong);

    [Fact]
    public void A_hint_gives_way_to_an_order_that_is_certain_to_be_cheap()
    {
        var star = RandomGraph([3, 3, 3, 3, 3, 3], Scopes("01 02 03 04 05"));
        Assert.Equal(1, JunctionTreeRun.Freely(Hinted(star, [0])).Solution.Diagnostics["width"]);
    }

    [Theory]
    [InlineData(1 << 30, 9)]
    [InlineData(1 << 19, 5)]
    public void A_hint_that_does_not_fit_gives_way_to_the_search(int budget, int width)
    {
        // The hint takes the star's hub first. The clique is cheap only for its zeros, so no other order is certain to be.
        var star = RandomGraph([.. Enumerable.Repeat(5, 10)], Scopes("90 91 92 93 94 95 96 97 98"), allows: (_, states) =>
            states[0] == 0 || states[0] == states[1]);
        var clique = RandomGraph([30, 30, 30, 30, 30, 30], AllPairs(6), allows: (_, states) => states[0] == states[1]);
        var truth = JunctionTreeTruth.ByElimination(star).Beside(JunctionTreeTruth.ByEnumeration(clique));
        var run = JunctionTreeRun.Freely(Hinted(Beside(star, clique), [9]), truth, budget);
        Assert.Equal(width, run.Solution.Diagnostics["width"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_graph_with_zeros_and_no_hint_is_split_past_4e9_dense_entries(bool isSplit)
    {
        static FactorGraph Equal(int count) =>
            RandomGraph([.. Enumerable.Repeat(2, count)], AllPairs(count), allows: (_, states) => states[0] == states[1]);
        var first = Enumerable.Range(20, 20).First(count => JunctionTreeRun.PlanOf(Equal(count)).DenseWork > Cases.WideCost);
        var graph = Equal(isSplit ? first : first - 1);
        var truth = JunctionTreeTruth.ByEnumeration(graph);
        Assert.Equal(isSplit ? 2 : 0, JunctionTreeRun.Freely(graph, truth).Solution.Diagnostics.GetValueOrDefault("cases"));
        Assert.DoesNotContain("cases", JunctionTreeRun.Freely(Hinted(graph, [0]), truth).Solution.Diagnostics);
    }

    [SkippableTheory]
    [InlineData(20, 3, -5)]
    [InlineData(40, 2, 5)]
    public void Many_cases_add_up_whatever_the_range_of_Z(int count, int size, double offset)
    {
        if (count > 30)
        {
            Lab.Slow();
        }

        var graph = Staircase(count, offset, size);
        Assert.True(JunctionTreeRun.Freely(graph, JunctionTreeTruth.ByEnumeration(graph)).Solution.Diagnostics["cases"] > 2);
    }

    [Theory]
    [InlineData(30, 2)]
    [InlineData(18, 3)]
    [InlineData(13, 4)]
    public void Every_joint_state_of_positive_weight_lies_in_exactly_one_case(int count, int size)
    {
        var graph = Staircase(count, size: size).WithEvidence([(0, 0)]);
        var cases = new Cases(new SolverContext()).Split(graph, costToBeat: 3e10);
        Assert.True(cases.Count > 1);
        Assert.All(cases, part => Assert.Equal(0, part.Evidence[0]));
        Assert.All(new Enumeration(graph).States, joint =>
            Assert.Single(cases, part => part.Evidence.All(clamp => joint.State[clamp.Key] == clamp.Value)));
    }

    [Fact]
    public void There_is_no_split_of_a_cheap_graph_or_at_a_loss_or_on_more_than_4_states()
    {
        static List<FactorGraph> Split(FactorGraph graph, double costToBeat) =>
            new Cases(new SolverContext()).Split(graph, costToBeat);
        Assert.Null(Split(Staircase(18), 3e10));
        Assert.NotNull(Split(Staircase(19), 3e10));
        Assert.Null(Split(Staircase(19), 10));
        Assert.Null(Split(Staircase(15, size: 5), 3e10));
    }

    [Fact]
    public void A_graph_whose_cases_are_all_infeasible_is_infeasible()
    {
        // Every two of the binary variables differ, which no single table rules out.
        var graph = RandomGraph([.. Enumerable.Repeat(2, 34)], AllPairs(34), allows: (_, states) => states[0] != states[1]);
        var solution = JunctionTreeRun.Freely(graph, JunctionTreeTruth.ByEnumeration(graph)).Solution;
        Assert.Equal(SolveStatus.Infeasible, solution.Status);
        Assert.Equal(0, solution.Diagnostics["cases"]);
    }

    [Fact]
    public void A_case_that_does_not_fit_refuses_the_whole()
    {
        var solution = Staircase(30).Solve("jt", new SolverContext { MemoryBudgetBytes = 20_000 });
        Assert.True(solution is { Status: SolveStatus.OutOfMemory, IsExact: false, LogZ: null });
    }

    /// <summary>Every two variables are joined and in ascending order, so that a clamp fixes many others.</summary>
    private static FactorGraph Staircase(int count, double offset = 0, int size = 2)
    {
        // The weights are nearly even, so that many cases matter.
        var random = new Random(count);
        return Graph([.. Enumerable.Repeat(size, count)], AllPairs(count), (_, states) =>
            states[0] > states[1] ? Zero : (0.1 * random.NextDouble()) + offset);
    }

    private static void AssertRandomGraphs(int count, double states, CodePath expected)
    {
        var taken = CodePath.None;
        for (var seed = 0; seed < count; seed++)
        {
            var random = new Random(seed);
            var sizes = new List<int>();
            while (sizes.Aggregate(1.0, (product, size) => product * size) < states)
            {
                sizes.Add(random.Next(2, 6));
            }

            int[] Scope() => [.. Enumerable.Range(0, sizes.Count).OrderBy(_ => random.Next()).Take(random.Next(2, 5))];
            int[][] scopes = [.. Enumerable.Range(0, 2 * sizes.Count).Select(_ => Scope())];

            // A third of the graphs have no zeros. In the others, a few tables are mostly zeros.
            var zeroShare = new[] { 0, 0.5, 0.93 }[seed % 3];
            var graph = RandomGraph([.. sizes], scopes, isWide: seed % 2 == 1, (factor, own) =>
                factor > 3 || own.Distinct().Count() == 1 || random.NextDouble() >= zeroShare);
            graph = seed % 4 == 0 ? graph.WithEvidence([(1, 1)]) : graph;
            var truth = JunctionTreeTruth.ByElimination(graph);
            taken |= JunctionTreeRun.Freely(graph, truth).Taken | JunctionTreeRun.InOrder(graph, truth).Taken;
        }

        Assert.Equal(expected, taken & expected);
    }
}
