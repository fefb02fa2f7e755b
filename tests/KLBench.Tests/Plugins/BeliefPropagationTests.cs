namespace KLBench.Tests;

public class BeliefPropagationTests
{
    private static readonly string[] Variants = ["bp", "bp:schedule=parallel", "bp:schedule=residual", "bp:damping=0.5"];

    [Theory]
    [InlineData("hunt-4-100@10", 0.057150)]
    [InlineData("hunt-4-100@1", 5.603240)]
    [InlineData("hunt-4-100@0.1", 183.4676)]
    [InlineData("hunt-10-225@1", 14.913498)]
    [InlineData("hunt-10-225@0.1", 447.389)]
    [InlineData("hunt-10-400@1", 4.066997)]
    public void Gives_the_Bethe_value_that_libDAI_gives(string name, double logZ)
    {
        var solution = Reference.Named(name).Instance.CreateFactorGraph().Solve("bp");
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.False(solution.IsExact);
        Assert.Equal(logZ, solution.LogZ.Value, 1e-3);
    }

    [Fact]
    public void Every_schedule_reaches_the_same_fixed_point()
    {
        var graph = Reference.Named("hunt-4-100@1").Instance.CreateFactorGraph();
        Assert.All(Variants, spec => Close.LogZ(5.603240, graph.Solve(spec), 1e-5));
    }

    [Seeded(MaxTest = 300)]
    public void Is_exact_on_trees(SmallGraph random)
    {
        var graph = random.Forest();
        var truth = new Enumeration(graph);
        Assert.All(Variants, spec => truth.AssertMatchedBy(graph.Solve(spec)));
    }

    [Theory]
    [InlineData("figure-7@1")]
    [InlineData("figure-7@0.001")]
    [InlineData("lone-hunter")]
    [InlineData("three-on-one-stag")]
    public void Is_exact_with_one_stag(string name) => Reference.Named(name).AssertMatchedBy("bp", 1e-9);

    [Seeded(MaxTest = 300)]
    public void Beliefs_on_any_graph_are_normalised_and_keep_zeros(SmallGraph random) =>
        Assert.All(Variants, spec => AssertSound(random.Loopy(), spec));

    [Seeded]
    public void No_answer_on_the_ring_holds_a_NaN(SmallRing ring) =>
        AssertSound(Product.Create(ring.Line).CreateFactorGraph(), "bp");

    [Seeded]
    public void No_answer_on_the_grid_holds_a_NaN(SmallHunt hunt) =>
        AssertSound(Product.Create(hunt.Line).CreateFactorGraph(), "bp");

    [Theory]
    [InlineData("entropy-4-8")]
    [InlineData("steep-cost")]
    public void Says_so_when_it_oscillates(string name)
    {
        var trace = new List<TracePoint>();
        var solution = Reference.Named(name).Instance.CreateFactorGraph().Solve("bp", new SolverContext { Trace = trace.Add });
        Assert.Equal(SolveStatus.NotConverged, solution.Status);
        Assert.Equal(Enumerable.Range(1, 500), trace.Select(point => point.Iteration));
        Assert.True(trace[^1].Residual > 0.1);
        Assert.Equal(solution.LogZ, trace[^1].LogZ);
        Close.Normalised(solution.Marginals);
    }

    [Theory]
    [InlineData("sequential")]
    [InlineData("parallel")]
    [InlineData("residual")]
    public void Allocates_nothing_while_iterating(string schedule)
    {
        var graph = Reference.Named("entropy-6-12").Instance.CreateFactorGraph();
        var allocated = new List<long>(100);
        var context = new SolverContext { Trace = _ => allocated.Add(GC.GetAllocatedBytesForCurrentThread()) };
        graph.Solve($"bp:schedule={schedule},max-iterations=20,damping=0.5,tolerance=0", context);
        Assert.Equal(allocated[1], allocated[^1]);
    }

    [Fact]
    public void Keeps_its_last_answer_when_cancelled()
    {
        using var stop = new CancellationTokenSource();
        var context = new SolverContext { Cancellation = stop.Token, Trace = _ => stop.Cancel() };
        var solution = Reference.Named("entropy-4-8").Instance.CreateFactorGraph().Solve("bp", context);
        Assert.Equal(SolveStatus.Timeout, solution.Status);
        Assert.Equal(2, solution.Iterations);
        Close.Normalised(solution.Marginals);
    }

    private static void AssertSound(FactorGraph graph, string spec) => Soundness.Assert(graph, graph.Solve(spec));
}
