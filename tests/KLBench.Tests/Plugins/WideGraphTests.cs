using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Tests;

/// <summary>What the exact solvers do with a graph whose tree is too large: simplifying, pieces and conditioning.</summary>
public sealed class WideGraphTests
{
    [Seeded(MaxTest = 200)]
    public void Simplifying_keeps_Z(SmallGraph random)
    {
        var graph = random.Loopy(zeroShare: 0.3);
        if (PrunedGraph.Create(graph) is { } pruned)
        {
            var (truth, kept) = (new Enumeration(graph).LogZ, new Enumeration(Simplifier.Simplify(pruned, default)).LogZ);
            Assert.True(truth == kept || Math.Abs(truth - kept) < 1e-9 * (1 + Math.Abs(truth)), $"{truth} and {kept}");
        }
    }

    [Fact]
    public void A_variable_that_another_determines_is_merged_with_it()
    {
        // Two cliques, whose variables are paired off by a shift of their states.
        int[][] scopes = [.. Graphs.AllPairs(4), .. Graphs.AllPairs(4).Select(pair => new[] { pair[0] + 4, pair[1] + 4 })];
        var random = new Random(1);
        var graph = Graphs.Of(
            [.. Enumerable.Repeat(3, 8)],
            [.. scopes, .. Enumerable.Range(0, 4).Select(variable => new[] { variable, variable + 4 })],
            (factor, s) => factor < scopes.Length || s[1] == (s[0] + 1) % 3 ? random.NextDouble() : double.NegativeInfinity);
        var simple = Simplifier.Simplify(PrunedGraph.Create(graph), default);
        Assert.Equal(4, simple.Sizes.Count);
        Assert.Equal(new Enumeration(graph).LogZ, new Enumeration(simple).LogZ, 1e-12);
    }

    [Theory]
    [InlineData("jt", true)]
    [InlineData("auto", true)]
    [InlineData("search:effort=0.05", false)]
    public void A_network_that_is_far_too_wide_is_exact_without_its_barren_nodes(string spec, bool hasMarginals)
    {
        var random = new Random(1);
        int[] Parents(int child) => child == 0 ? [] : [.. Enumerable.Range(0, 2).Select(_ => random.Next(child)).Distinct()];
        int[][] families = [.. Enumerable.Range(0, 400).Select(int[] (child) => [.. Parents(child), child])];
        var solution = Network(families, families.Length).Solve(spec);
        Close.LogZ(new Enumeration(Network(families, 3)).LogZ, solution);
        Assert.Equal((true, hasMarginals), (solution.IsExact, solution.Marginals is not null));
        Assert.Equal(!hasMarginals, solution.Message?.Contains("no marginals", StringComparison.Ordinal) ?? false);
        for (var variable = 0; hasMarginals && variable < families.Length; variable += 7)
        {
            Close.Values(Ancestry(families, variable).Solve("jt").Marginals[variable], solution.Marginals[variable]);
        }
    }

    [Fact]
    public void Where_only_log_Z_is_in_reach_auto_estimates_the_marginals_and_is_not_exact()
    {
        const int Side = 30;
        int[] Family(int cell) => [.. new[] { cell - Side, cell % Side == 0 ? -1 : cell - 1, cell }.Where(member => member >= 0)];
        int[][] families = [.. Enumerable.Range(0, Side * Side).Select(Family)];
        var context = new SolverContext { MemoryBudgetBytes = 8 << 20, Wanted = Answers.LogZ | Answers.Marginals };
        var solution = Network(families, families.Length).Solve("auto:effort=0.3", context);
        var truth = new Enumeration(Network(families, 3)).LogZ;
        Assert.False(solution.IsExact);
        Assert.All([solution.LogZ, solution.LogZLower, solution.LogZUpper], logZ => Assert.Equal(truth, logZ.Value, 1e-9));
        const int Cell = (5 * Side) + 5;
        Close.Values(Ancestry(families, Cell).Solve("jt").Marginals[Cell], solution.Marginals[Cell], 0.03);
    }

    [Fact]
    public void Jt_conditions_before_it_gives_up()
    {
        var graph = Graphs.Random([.. Enumerable.Repeat(2, 17)], Graphs.AllPairs(17), spread: 1);
        var (truth, solution) = (new Enumeration(graph), graph.Solve("jt", new SolverContext { MemoryBudgetBytes = 600_000 }));
        Assert.True(solution.Diagnostics["cases"] >= 4);
        Close.LogZ(truth.LogZ, solution);
        Close.Rows(truth.Marginals(), solution.Marginals);
    }

    /// <summary>A Bayesian network's first nodes. Node 0's row is off by a thousandth, and node 2 is observed.</summary>
    private static FactorGraph Network(int[][] families, int count) =>
        Graphs.Of([.. Enumerable.Repeat(2, count)], families[..count], (child, states) =>
        {
            var share = 1.0 / (2 + states[..^1].Sum());
            return Math.Log((states[^1] == 0 ? share : 1 - share) * (child == 0 ? 1.001 : 1));
        }).WithEvidence([(2, 1)]);

    /// <summary>The network with only the tables on which one node's marginal depends.</summary>
    private static FactorGraph Ancestry(int[][] families, int node)
    {
        HashSet<int> needed = [node, 2];
        for (var child = families.Length - 1; child >= 0; child--)
        {
            needed.UnionWith(needed.Contains(child) ? families[child] : []);
        }

        var whole = Network(families, families.Length);
        return new FactorGraph(whole.Sizes, needed.Select(child => whole.Factors[child])).WithEvidence([(2, 1)]);
    }
}
