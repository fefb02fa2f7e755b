namespace KLBench.Tests;

public class ZLearningTests
{
    [Seeded]
    public void It_learns_a_first_exit(SmallOpenChain small) => AssertLearns(small.As(OpenHorizon.FirstExit), small.Values(1)[0]);

    [Seeded]
    public void It_learns_a_discounted_cost(SmallOpenChain small) =>
        AssertLearns(small.As(OpenHorizon.Discounted), small.Values(0.9)[0]);

    [Seeded]
    public void It_claims_an_average_cost_only_when_that_is_right(SmallOpenChain small)
    {
        var solution = Solve(small.As(OpenHorizon.Average), "effort=0.002");
        var cost = -solution.LogZ ?? double.PositiveInfinity;
        var truth = small.AverageCost();
        Assert.True(solution.Status == SolveStatus.NotConverged || cost == truth || Math.Abs(cost - truth) <= 1e-3);
    }

    [Theory]
    [InlineData("first-exit", "own", 2e-3)]
    [InlineData("discounted", "own", 2e-3)]
    [InlineData("average", "own", 2e-3)]
    [InlineData("first-exit", "free", 0.1)]
    [InlineData("discounted", "free", 0.1)]
    [InlineData("average", "free", 0.02)]
    public void Its_error_falls_on_a_map(string horizon, string follow, double last)
    {
        var chain = Product.Create($"grid-map side=6 T={horizon} discount=0.9").CreateOpenChain();
        var truth = Product.Host.GetSolver("exact").SolveOpenChain(chain).LogZ.Value;
        var points = new List<TracePoint>();
        var solution = Solve(chain, $"follow={follow},effort=0.2", new SolverContext { Trace = points.Add });
        double[] errors = [.. points.Where(point => point.LogZ is not null).Select(point => Math.Abs(point.LogZ.Value - truth))];
        Assert.Equal(truth, solution.LogZ.Value, last);
        Assert.True(errors[^1] < errors[0] / 5);
    }

    [Theory]
    [InlineData(1e-3, "own", true)]
    [InlineData(1e-6, "own", false)]
    [InlineData(1e-6, "free", false)]
    public void A_slow_exit_is_not_taken_for_convergence(double rate, string follow, bool converges)
    {
        var chain = new SmallOpenChain([[1 - rate, rate], [0, 1]], [rate, 0], [false, true]).As(OpenHorizon.FirstExit);
        var solution = Solve(chain, $"follow={follow},effort=0.02");
        Assert.Equal(converges, solution.Status == SolveStatus.Converged);
        Assert.True(!converges || Math.Abs(solution.LogZ.Value - Math.Log(rate / (Math.Exp(rate) - 1 + rate))) <= 1e-3);
    }

    [Fact]
    public void It_declines_a_sum_that_may_diverge()
    {
        var solution = Solve(new SmallOpenChain([[0.5, 0.5], [0, 1]], [-1, 0], [false, true]).As(OpenHorizon.FirstExit), "");
        Assert.Equal((SolveStatus.Unsupported, null), (solution.Status, solution.LogZ));
    }

    private static ChainSolution Solve(OpenChain chain, string settings, SolverContext context = null) =>
        Product.Host.GetSolver($"z-learning:{settings}").SolveOpenChain(chain, context);

    private static void AssertLearns(OpenChain chain, double truth)
    {
        var solution = Solve(chain, "effort=0.1");
        Assert.Equal(double.IsFinite(truth) ? SolveStatus.Converged : SolveStatus.Infeasible, solution.Status);
        Assert.Equal(double.IsFinite(truth) ? -truth : 0, solution.LogZ ?? 0, 2e-3);
    }
}
