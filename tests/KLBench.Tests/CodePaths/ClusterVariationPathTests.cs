namespace KLBench.Tests;

public class ClusterVariationPathTests
{
    private static readonly string[] Methods = ["double-loop", "single-loop"];

    [Theory]
    [InlineData(35)]
    [InlineData(45)]
    [InlineData(640)]
    [InlineData(650)]
    [InlineData(750)]
    [InlineData(50_000)]
    public void Messages_are_absorbed_and_tangents_held_at_their_floor(double depth)
    {
        // Two factors pull variable 0 opposite ways, and one all but rules out a state of variable 1.
        var random = new Random(1);
        double LogWeight(int factor, int[] states) =>
            random.NextDouble() - ((factor, states) is (0, [0, _]) or (2, [_, 1]) or (1, [2, _]) ? depth : 0);
        AssertBethe(Graphs.Of([2, 3, 2], Graphs.Ring(3), LogWeight));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(9)]
    public void Multipliers_of_any_number(int size) => AssertBethe(Graphs.Random([size, size, size], Graphs.Ring(3), spread: 2));

    [Theory]
    [InlineData(4, 2)]
    [InlineData(5, 2)]
    [InlineData(15, 2)]
    [InlineData(16, 2)]
    [InlineData(23, 3)]
    public void Ports_of_any_run_length(int large, int small) =>
        AssertBethe(Graphs.Random([large, small, large, small], Graphs.Ring(4), spread: 2));

    [Fact]
    public void The_curvature_memory_fills_and_turns_over()
    {
        var graph = Graphs.Random([3, 3, 3, 3, 3, 3], Graphs.AllPairs(6), spread: 1);
        Assert.True(graph.Solve("cvm:tolerance=1e-9").Diagnostics["innerIterations"] > 60);
        AssertBethe(graph);
    }

    [Fact]
    public void A_region_with_a_positive_Mobius_number_gets_a_node()
    {
        // Three clusters meet in three pairs, which meet in variable 0. Given its state, they are a loop of three.
        int[][] scopes = [[0, 1, 2], [0, 2, 3], [0, 3, 1]];
        var graph = Graphs.Random([2, 3, 3, 3], scopes, spread: 2);
        double Bethe(int state) => new TextbookBP(
            Graphs.Of([3, 3, 3], Graphs.Ring(3), (factor, states) =>
                graph.Factors[factor].Table.LogWeights[(9 * state) + (3 * states[0]) + states[1]]),
            sweeps: 60).LogZ;
        Assert.All(Methods, method =>
            Close.LogZ(Trajectories.LogSum([Bethe(0), Bethe(1)]), graph.Solve($"cvm:method={method},tolerance=1e-9"), 1e-8));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(7)]
    public void A_loop_becomes_a_cluster_up_to_the_loop_length(int length)
    {
        var spec = $"cvm:clusters=loops,loop-length={length},tolerance=1e-9";
        var (within, beyond) = (Loop(length), Loop(length + 1));
        new Enumeration(within).AssertMatchedBy(within.Solve(spec));
        new TextbookBP(beyond, sweeps: 40).AssertMatchedBy(beyond.Solve(spec), 1e-6);
        static FactorGraph Loop(int count) => Graphs.Random([.. Enumerable.Repeat(2, count)], Graphs.Ring(count), spread: 2);
    }

    [Fact]
    public void A_region_whose_states_outnumber_a_long_is_refused()
    {
        // Two loops share ten variables, all equal, and 78¹⁰ < 2⁶³ < 79¹⁰.
        int[][] scopes = [.. Graphs.Ring(11), [9, 11], [11, 0]];
        FactorGraphSolution Solve(int size) => Graphs
            .Of([.. Enumerable.Repeat(size, 12)], scopes, (_, states) => states[0] == states[1] ? 0 : double.NegativeInfinity)
            .Solve("cvm:clusters=loops,loop-length=11");
        Close.LogZ(Math.Log(78), Solve(78), 1e-4);
        Assert.Throws<InsufficientMemoryException>(() => Solve(79));
    }

    [Fact]
    public void Clusters_beyond_the_memory_budget_are_refused()
    {
        var graph = Graphs.Random([6, 6, 6, 6], Graphs.Ring(4), spread: 1);
        FactorGraphSolution Solve(long bytes) =>
            graph.Solve("cvm:clusters=loops", new SolverContext { MemoryBudgetBytes = bytes });
        new Enumeration(graph).AssertMatchedBy(Solve(130_000));
        Assert.Throws<InsufficientMemoryException>(() => Solve(120_000));
    }

    [Theory]
    [InlineData(9e6, true)]
    [InlineData(1.1e7, false)]
    public void The_single_loop_does_not_converge_on_a_message_below_its_floor(double depth, bool converges)
    {
        var random = new Random(1);
        var graph = Graphs.Of(
            [2, 2, 2],
            [[0, 1], [1, 2]],
            (factor, states) => random.NextDouble() - (states[1 - factor] == factor ? depth : 0));
        var solution = graph.Solve("cvm:method=single-loop,max-iterations=300");
        Assert.Equal(converges ? SolveStatus.Converged : SolveStatus.NotConverged, solution.Status);
        if (converges)
        {
            Close.Rows(new Enumeration(graph).Marginals(), solution.Marginals, 1e-5);
        }
    }

    [Fact]
    public void Threads_change_nothing() => Assert.All(Methods, method =>
    {
        var graph = Product.Create("ising side=4").CreateFactorGraph();
        var spec = $"cvm:method={method}";
        Assert.Equal(graph.Solve(spec).Marginals, graph.Solve(spec, new SolverContext { Threads = 2 }).Marginals);
    });

    private static void AssertBethe(FactorGraph graph)
    {
        var textbook = new TextbookBP(graph, sweeps: 40);
        Assert.All(Methods, method => textbook.AssertMatchedBy(graph.Solve($"cvm:method={method},tolerance=1e-9"), 1e-4));
    }
}
