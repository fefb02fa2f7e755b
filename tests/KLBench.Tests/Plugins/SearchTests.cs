namespace KLBench.Tests;

public sealed class SearchTests
{
    [Seeded(MaxTest = 200)]
    public void Search_agrees_with_enumeration(SmallGraph random)
    {
        var graph = random.Loopy(zeroShare: 0.25);
        var (truth, solution) = (new Enumeration(graph), graph.Solve("search"));
        Close.LogZ(truth.LogZ, solution);
        Close.Rows(truth.States.Count > 0 ? truth.Marginals() : [], solution.Marginals ?? []);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(2000)]
    public void Search_equals_jt_where_conflicts_components_and_the_cache_all_matter(double spread)
    {
        var (conflicts, hits) = (0.0, 0.0);
        for (var seed = 0; seed < 40; seed++)
        {
            var graph = Constrained.Draw(seed, count: 70, window: 12, spread);
            var (truth, solution) = (graph.Solve("jt"), graph.Solve("search"));
            Close.LogZ(truth.LogZ, solution);
            Close.Rows(truth.Marginals ?? [], solution.Marginals ?? []);
            conflicts += solution.Diagnostics.GetValueOrDefault("conflicts");
            hits += solution.Diagnostics.GetValueOrDefault("cacheHits");
        }

        Assert.True(conflicts > 200 && hits > 200, $"{conflicts} conflicts, {hits} hits");
    }

    [Fact]
    public void A_full_cache_loses_the_marginals_and_then_its_older_half()
    {
        var graph = Constrained.Draw(seed: 1, count: 90, window: 11, spread: 1);
        var roomy = graph.Solve("search");
        var tight = graph.Solve("search", new SolverContext { MemoryBudgetBytes = 60_000 });
        Close.LogZ(graph.Solve("jt").LogZ, tight);
        Assert.Null(tight.Marginals);
        Assert.True(tight.Diagnostics["decisions"] > roomy.Diagnostics["decisions"]);
    }

    [Theory]
    [InlineData("blocks-world n=4 m=4 T=5 lambda=2")]
    [InlineData("stag-hunt M=3 side=4 T=3")]
    public void A_control_problem_gets_exact_figures(string problem)
    {
        var instance = Product.Create(problem);
        var (truth, found) = (instance.Solve("exact"), instance.Solve("search"));
        Close.LogZ(truth.Solution.LogZ, found.Solution);
        Assert.All(truth.Readouts, readout => Close.Values(readout.Value, found.Readouts[readout.Key]));
    }

    [Fact]
    public void A_stopped_count_gives_a_bound_and_an_estimate()
    {
        var graph = Product.Create("ising side=16 coupling=0.1").CreateFactorGraph();
        var (truth, solution) = (graph.Solve("jt").LogZ.Value, graph.Solve("search:effort=0.3"));
        Assert.Equal((SolveStatus.NotConverged, false), (solution.Status, solution.IsExact));
        Assert.True(solution.LogZLower < truth);
        Assert.Equal(truth, solution.LogZ.Value, 2.0);
    }
}
