using KLBench.Numerics;

namespace KLBench.Tests;

public class GridTests
{
    [Theory]
    [InlineData("linear-quadratic start=30 steps=10", -215.8080)]
    [InlineData("double-slit start=2 nu=0.1 steps=2", -174.3658)]
    public void Steps_of_over_seven_deviations_count(string line, double logZ)
    {
        Assert.Equal(logZ, ClosedForm.LogZ(line), 1e-4);
        Assert.Equal(logZ, Solve(line).LogZ.Value, 1e-4);
    }

    [Theory]
    [InlineData("linear-quadratic start=62 steps=2", false)]
    [InlineData("linear-quadratic start=64 steps=2", true)]
    [InlineData("linear-quadratic start=-100 beta=20 steps=6", true)]
    [InlineData("linear-quadratic start=8,-9 nu=0.01 alpha=100 steps=2 grid-step=0.09", true)]
    [InlineData("double-slit start=2 nu=0.02 steps=2", false)]
    [InlineData("double-slit start=2 nu=0.01 steps=2", true)]
    [InlineData("double-slit start=150 steps=4 grid-step=0.2", true)]
    public void Steps_beyond_the_range_of_a_double_are_shifted(string line, bool isShifted)
    {
        Assert.Equal(isShifted, Caveat(line).Contains("shifted", StringComparison.Ordinal));
        Assert.Equal(ClosedForm.LogZ(line), Solve(line).LogZ.Value, 2e-3);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(100)]
    public void The_control_is_right_with_shifts_and_without(double start) => Assert.Equal(
        -10 * start / 21, Product.Create($"linear-quadratic start={start} steps=2").Solve("exact").Readouts["control"][0], 1e-6);

    [Theory]
    [InlineData("linear-quadratic start=3 drift=2 alpha=0.001 steps=10 grid-step=0.2")]
    [InlineData("linear-quadratic start=3 drift=-5 steps=2")]
    [InlineData("linear-quadratic start=5 nu=0.001 steps=10")]
    [InlineData("linear-quadratic start=1.013 alpha=10000 steps=2")]
    [InlineData("double-slit start=2 nu=0.01")]
    [InlineData("double-slit openings=-6,-4,0.5,0.51 steps=10")]
    [InlineData("double-slit openings=0.5,0.5000001 steps=4")]
    [InlineData("double-slit openings=-30,30 alpha=0 steps=2")]
    [InlineData("double-slit openings=-6,-4,4,6 nu=0.01 steps=20")]
    public void The_grid_is_as_wide_and_as_fine_as_the_paths_need(string line) =>
        Assert.Equal(ClosedForm.LogZ(line), Solve(line).LogZ.Value, 1e-3);

    [Theory]
    [InlineData("double-slit start=2 nu=0.001 grid-step=0.025")]
    [InlineData("double-slit openings=0.5,0.501 nu=0.0001 steps=2 grid-step=0.3")]
    [InlineData("double-slit grid-step=3")]
    [InlineData("linear-quadratic start=5 nu=0.001 steps=10 grid-step=0.05")]
    [InlineData("pendulum steps=3 grid-step=2")]
    public void A_given_spacing_that_is_too_coarse_says_so_and_is_never_infeasible(string line)
    {
        Assert.Contains("too coarse", Caveat(line), StringComparison.Ordinal);
        Assert.Equal(SolveStatus.Converged, Solve(line).Status);
    }

    [Fact]
    public void Openings_too_far_apart_for_one_step_are_refused() => Assert.Contains(
        "more steps",
        Assert.Throws<InputException>(() => Solve("double-slit openings=-6,-4,4,6 nu=0.01 steps=2")).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData("start=0,12 T=3")]
    [InlineData("nu=4 T=5")]
    public void No_path_of_the_pendulum_leaves_the_grid(string settings) =>
        Assert.Equal(0, Solve($"pendulum {settings} alpha=0 steps=5 grid-step=0.4").LogZ.Value, 1e-4);

    [Fact]
    public void A_pendulum_that_is_pushed_hard_matches_quadrature()
    {
        // Without gravity, two steps of 1 end at θ = θ⁰ + ω⁰ + ω¹, and the last push is a Gaussian integral.
        // A spacing that divides 2π is the same for θ and ω, so that nothing need be interpolated.
        const double Nu = 0.01, Alpha = 400, Step = 1e-4;
        var shrink = 1 + (Nu * Alpha / 5);
        var logZ = Trajectories.LogSum(Enumerable.Range(-60_000, 120_000).Select(point => point * Step).Select(velocity =>
            -(velocity * velocity / (2 * Nu))
            - (Alpha * (1 + Math.Cos(1.5 + velocity) + (velocity * velocity / (10 * shrink))))));
        logZ += Math.Log(Step / Math.Sqrt(2 * Math.PI * Nu * shrink));
        const string Line = "pendulum start=1.5,0 gravity=0 nu=0.01 alpha=400 T=2 steps=2 grid-step=0.0628318530718";
        Assert.Equal(logZ, Solve(Line).LogZ.Value, 1e-3);
    }

    [Fact]
    public void A_grid_for_any_diffusion_has_long_tails_and_names_its_limits()
    {
        const string Line = "linear-quadratic start=30 steps=4";
        var chain = new GridChain(Product.Create(Line).CreateDiffusion(), [7], 0.1);
        Assert.Equal(ClosedForm.LogZ(Line), chain.Solve().LogZ.Value, 1e-6);
        Assert.Contains("37 standard deviations", chain.Caveat, StringComparison.Ordinal);
    }

    private static string Caveat(string line) => Product.Create(line).CreateChain().Caveat;

    private static ChainSolution Solve(string line) =>
        Product.Create(line).CreateChain().Solve("exact", new SolverContext { Wanted = Answers.LogZ });
}
