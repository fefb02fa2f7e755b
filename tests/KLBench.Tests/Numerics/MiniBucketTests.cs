using KLBench.Numerics;
using Plugins;
using static KLBench.Tests.JunctionTreeModels;

namespace KLBench.Tests;

public sealed class MiniBucketTests : Lab
{
    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(4096)]
    public void The_bound_holds_and_is_exact_when_it_says_so(int tableSize)
    {
        var exactCount = 0;
        var looseCount = 0;
        for (var seed = 0; seed < 60; seed++)
        {
            var graph = Draw(seed);
            var truth = new Enumeration(graph).LogZ;
            var solution = Solve(graph, tableSize, new SolverContext());
            if (solution.IsExact)
            {
                Close.LogZ(truth, solution, tolerance: 1e-10);
                Assert.Equal(solution.LogZ, solution.LogZUpper);
                exactCount++;
            }
            else
            {
                Assert.True(solution.LogZUpper >= truth - 1e-10);
                looseCount += solution.LogZUpper > truth + 0.01 ? 1 : 0;
            }
        }

        Assert.True(tableSize == 4096 ? exactCount == 60 : looseCount > 10);
    }

    [Fact]
    public void Tables_beyond_the_budget_are_refused() => Assert.Equal(
        SolveStatus.OutOfMemory,
        Solve(RandomGraph([2, 2, 2], AllPairs(3)), 4096, new SolverContext { MemoryBudgetBytes = 100 }).Status);

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(1)]
    public void Weighted_sums_of_the_whole_product_match_enumeration(double weight)
    {
        var graph = RandomGraph([2, 3, 4, 2], Scopes("201 32 13"), isWide: true, (_, states) => states.Sum() != 2);
        var logWeights = new Enumeration(graph).States.Select(state => state.LogWeight).ToArray();
        var model = PrunedGraph.Create(graph);
        var table = model.MinFillOrder()
            .Aggregate(LogTable.Product(LogTable.Of(model)), (rest, variable) => rest.SumOut(variable, weight));
        var expected = weight == 0 ? logWeights.Max() : weight * Trajectories.LogSum(logWeights.Select(log => log / weight));
        Assert.Equal(expected, table.LogWeights[0], 1e-10);
    }

    [Fact]
    public void Misuse_of_a_table_is_refused()
    {
        var graph = RandomGraph([2, 2], Scopes("01"));
        var table = LogTable.Of(PrunedGraph.Create(graph))[1];
        Assert.Throws<ArgumentException>(() => table.SumOut(1));
        Assert.Throws<ArgumentOutOfRangeException>(() => table.SumOut(0, double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>(() => table.SumOut(0, -1));
        Assert.Throws<ArgumentException>(() => LogTable.Product([]));
        Assert.Throws<ArgumentException>(() => LogTable.Product([table, .. LogTable.Of(PrunedGraph.Create(graph))]));
    }

    [Fact]
    public void The_order_takes_a_stars_leaves_before_its_centre()
    {
        var order = PrunedGraph.Create(RandomGraph([2, 2, 2, 2, 2, 2], Scopes("01 02 03 04 05"))).MinFillOrder();
        Assert.Equal(Enumerable.Range(0, 6), order.Order());
        Assert.Contains(0, order[^2..]);
    }

    [Fact]
    public void The_sample_passes_the_checks() =>
        Tool.Run("check", Path.Combine(AppContext.BaseDirectory, "samples", "MiniBucket")).AssertSucceeded();

    [Fact]
    public void The_page_shows_the_code_that_is_compiled() => Assert.Contains(
        $"```csharp\n{File.ReadAllText(Path.Combine(Checkout, "docs", "samples", "MiniBucket", "MiniBucketSolver.cs"))}```",
        File.ReadAllText(Path.Combine(Checkout, "docs", "toolkit.md")),
        StringComparison.Ordinal);

    private static FactorGraphSolution Solve(FactorGraph graph, int tableSize, SolverContext context)
    {
        var solver = new MiniBucketSolver();
        var settings = KLBench.Arguments.Parse(solver, FormattableString.Invariant($"table-size={tableSize}"));
        return solver.Solve(graph, settings, context);
    }

    /// <summary>Loopy graphs with scopes in any order. Some have zeros, evidence, or weights beyond a double's range.</summary>
    private static FactorGraph Draw(int seed)
    {
        var random = new Random(seed);
        int[] sizes = [.. Enumerable.Range(0, 6).Select(_ => random.Next(2, 4))];
        int[] Scope() => [.. Enumerable.Range(0, 6).OrderBy(_ => random.Next()).Take(random.Next(1, 4))];
        int[][] scopes = [.. Enumerable.Range(0, 12).Select(_ => Scope())];
        var graph = RandomGraph(sizes, scopes, isWide: seed % 4 == 0, (_, _) => seed % 3 != 0 || random.Next(4) > 0);
        return seed % 5 == 0 ? graph.WithEvidence([(2, 1)]) : graph;
    }
}
