namespace KLBench.Tests;

/// <summary>What the solvers with bounds all owe, and what is special to trw and mf.</summary>
public sealed class BoundingSolverTests
{
    [Seeded(MaxTest = 150)]
    public void Every_bound_holds_at_every_point_of_the_trace(SmallGraph random)
    {
        var graph = random.Loopy();
        var truth = new Enumeration(graph).LogZ;
        string[] specs =
            ["wmb:size=1,effort=0.002", "wmb:size=6,sweeps=6,effort=0.002", "trw:max-iterations=40", "mf:starts=2", "auto"];
        Assert.All(specs, spec => AssertBounds(graph, spec, truth));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    [InlineData(2000)]
    public void Bounds_hold_on_graphs_that_are_mostly_constraints(double spread)
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var graph = Constrained.Draw(seed, count: 50, window: 9, spread);
            var truth = graph.Solve("jt").LogZ ?? double.NegativeInfinity;
            string[] specs = ["wmb:size=32,effort=0.01", "trw:max-iterations=30", "mf:starts=2", "search:effort=0.002"];
            Assert.All(specs, spec => AssertBounds(graph, spec, truth));
        }
    }

    [Seeded]
    public void Trw_is_exact_on_trees(SmallGraph random)
    {
        var graph = random.Forest();
        var (truth, solution) = (new Enumeration(graph), graph.Solve("trw"));
        Close.LogZ(truth.LogZ, solution);
        Close.Rows(truth.States.Count > 0 ? truth.Marginals() : [], solution.Marginals ?? []);
    }

    [Fact]
    public void Trw_and_mf_reach_their_closed_forms_on_a_ring()
    {
        // Each bond is in (n − 1) / n of the spanning trees, and the best messages are uniform.
        const int Count = 16;
        const double Coupling = 0.3;
        const double Share = (Count - 1.0) / Count;
        var ring = Graphs.Of([.. Enumerable.Repeat(2, Count)], Graphs.Ring(Count), (_, s) => s[0] == s[1] ? Coupling : -Coupling);
        Close.LogZ(Math.Log(2) + ((Count - 1) * Math.Log(2 * Math.Cosh(Coupling / Share))), ring.Solve("trw"));
        Close.LogZ(Count * Math.Log(2), ring.Solve("mf"), 1e-8);
    }

    [Fact]
    public void Mf_is_exact_where_the_variables_are_independent()
    {
        var graph = Graphs.Of([2, 3, 4], Graphs.Ring(3), (factor, states) => (factor * states[0]) - (0.5 * states[1]));
        Close.LogZ(new Enumeration(graph).LogZ, graph.Solve("mf"));
    }

    [Fact]
    public void Regions_from_mini_buckets_grow_until_they_are_exact()
    {
        var graph = Product.Create("ising side=4 coupling=1").CreateFactorGraph();
        var truth = new Enumeration(graph).LogZ;
        double Error(int size) =>
            Math.Abs(graph.Solve($"cvm:clusters=mini-buckets,cluster-size={size},tolerance=1e-9").LogZ.Value - truth);
        Assert.True(Error(4) > 1e-3);
        Assert.True(Error(64) < 1e-6);
    }

    private static void AssertBounds(FactorGraph graph, string spec, double truth)
    {
        List<(double? Lower, double? Upper)> bounds = [];
        var solution = graph.Solve(spec, new SolverContext { Trace = point => bounds.Add((point.LogZLower, point.LogZUpper)) });
        var rounding = double.IsFinite(truth) ? 1e-9 * (1 + Math.Abs(truth)) : 0;
        Assert.All(bounds.Append((Lower: solution.LogZLower, Upper: solution.LogZUpper)), bound =>
            Assert.False(bound.Lower > truth + rounding || bound.Upper < truth - rounding, $"{spec}: {bound} and {truth}"));
        Assert.True(solution.Status != SolveStatus.Infeasible || double.IsNegativeInfinity(truth));
        if (double.IsFinite(truth) && !solution.IsExact && !spec.StartsWith("search", StringComparison.Ordinal))
        {
            Assert.NotNull(spec.StartsWith("mf", StringComparison.Ordinal) ? solution.LogZLower : solution.LogZUpper);
        }
    }
}
