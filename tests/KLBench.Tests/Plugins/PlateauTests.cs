namespace KLBench.Tests;

/// <summary>Beliefs can stand still for many iterations while an unlikely state climbs towards them.</summary>
public class PlateauTests
{
    public static TheoryData<string> Variants =>
    [
        .. from schedule in new[] { "sequential", "parallel", "residual" }
           from damping in new[] { "0", "0.5" }
           select $"bp:schedule={schedule},damping={damping}",
        "cvm:clusters=bethe",
        "cvm:clusters=bethe,method=single-loop",
    ];

    [Theory]
    [InlineData("bp")]
    [InlineData("bp:schedule=parallel")]
    [InlineData("bp:schedule=residual")]
    [InlineData("cvm")]
    [InlineData("cvm:clusters=bethe,method=single-loop")]
    public void It_waits_for_the_end_of_a_plateau(string spec)
    {
        var graph = Graphs.Read("bp-plateau.uai");
        Assert.Equal(12844.88, new Enumeration(graph).LogZ, 0.005);
        Close.LogZ(new Enumeration(graph).LogZ, graph.Solve(spec), 1e-7);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void A_state_that_gains_a_little_on_each_turn_of_a_loop_takes_over(string spec)
    {
        // All variables are equal. State 1 is 150 nats behind after the first factor, and 2 ahead after the last.
        double[] gains = [-150, 0, 76, 76];
        var graph = Graphs.Of(
            [2, 2, 2, 2], Graphs.Ring(4), (factor, states) => states[0] == states[1] ? gains[factor] * states[0] : -1000);
        var solution = graph.Solve($"{spec},max-iterations=5000");
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(2, solution.LogZ.Value, 1e-3);
    }

    [Fact]
    public void It_says_when_it_stops_on_a_plateau()
    {
        // State 1 starts 500 nats behind, and gains one on each turn of the loop.
        double[] gains = [-500, 0, 501];
        var graph = Graphs.Of(
            [2, 2, 2], [[0, 1], [2, 0], [1, 2]], (factor, states) => states[0] == states[1] ? gains[factor] * states[0] : -5000);
        var solution = graph.Solve("bp:max-iterations=6");
        Assert.Equal(SolveStatus.NotConverged, solution.Status);
        Assert.Contains("still rising", solution.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Unlikely_states_that_circle_their_fixed_point_are_damped()
    {
        // Undamped, they take over 300 iterations to settle, and the beliefs 175.
        var graph = Product.Create("stag-hunt M=4 N=100 lambda=0.1").CreateFactorGraph();
        Close.LogZ(graph.Solve("bp:tolerance=0,max-iterations=1000").LogZ, graph.Solve("bp:max-iterations=250"), 1e-9);
    }

    [Fact]
    public void The_double_loop_leaves_a_corner_that_is_no_minimum()
    {
        // It starts all but sure of state 0, which weighs a nat less.
        var graph = Graphs.Of([2, 2, 2], Graphs.Ring(3), (_, states) => states[0] == states[1] ? states[0] / 3.0 : -1000);
        var corner = new FactorGraphSolution { Status = SolveStatus.Converged, Marginals = [[1, 0], [1, 0], [1, 0]] };
        Assert.Equal(1, graph.Solve("cvm:tolerance=1e-4", new SolverContext { WarmStart = corner }).LogZ.Value, 1e-3);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void More_iterations_do_not_change_a_converged_answer(string spec)
    {
        var converged = 0;
        for (var seed = 0; seed < 60; seed++)
        {
            var graph = Graphs.Random([3, 2, 2, 3], [[0, 1], [1, 2, 3], [3, 0], [0, 2]], spread: seed % 2 == 0 ? 3000 : 60, seed);
            if (graph.Solve($"{spec},max-iterations=300") is { Status: SolveStatus.Converged } solution)
            {
                converged++;
                Assert.Equal(graph.Solve($"{spec},max-iterations=1000,tolerance=1e-13").LogZ.Value, solution.LogZ.Value, 0.05);
            }
        }

        Assert.InRange(converged, 15, 60);
    }
}
