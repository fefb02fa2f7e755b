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
        double[][] q = [[0, 1 - rate, rate], [1 - rate, 0, rate], [0, 0, 1]];
        var chain = new SmallOpenChain(q, [rate, rate, 0], [false, false, true]).As(OpenHorizon.FirstExit);
        var solution = Solve(chain, $"follow={follow},effort=0.05");
        Assert.Equal(converges, solution.Status == SolveStatus.Converged);
        Assert.True(!converges || Math.Abs(solution.LogZ.Value - Math.Log(rate / (Math.Exp(rate) - 1 + rate))) <= 1e-3);
    }

    [Fact]
    public void It_learns_a_slow_exit_that_its_own_policy_avoids()
    {
        var solution = Solve(OpenFiles.Read("slow-exit.toml"), "");
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(Math.Log(0.5 + (0.5 / Math.E)), solution.LogZ.Value, 1e-6);
    }

    [Fact]
    public void It_does_not_converge_while_the_balance_of_two_wells_is_open() =>
        Assert.Equal(SolveStatus.NotConverged, Solve(OpenFiles.Read("two-wells.toml"), "effort=0.05").Status);

    [Theory]
    [InlineData(OpenHorizon.FirstExit, 20)]
    [InlineData(OpenHorizon.Discounted, 60)]
    [InlineData(OpenHorizon.Average, 50)]
    public void With_rare_moves_its_bounds_hold_and_what_converges_is_right(OpenHorizon horizon, int fewestConverged)
    {
        var converged = 0;
        foreach (var seed in Enumerable.Range(0, 60))
        {
            var small = RareChains.Draw(seed, horizon);
            var (cost, firstMove) = RareChains.Solve(small, horizon);
            var solution = Solve(small.As(horizon, RareChains.Discount), "effort=0.004", new SolverContext { Seed = seed });
            Assert.InRange(-cost, solution.LogZLower - 1e-6 ?? double.MinValue, solution.LogZUpper + 1e-6 ?? double.MaxValue);
            if (solution.Status == SolveStatus.Converged)
            {
                converged++;
                Assert.Equal(-cost, solution.LogZ.Value, Math.Min(1e-3, solution.LogZStandardError.Value) + 1e-6);
                Close.Values(firstMove, solution.Policy.MoveProbabilities(0, 0, [0]), 0.01);
            }
        }

        Assert.InRange(converged, fewestConverged, 60);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1e-5, false)]
    public void Two_ends_share_the_weight_only_if_they_cost_the_same(double extra, bool converges)
    {
        var small = new SmallOpenChain([[0, 0.5, 0.5], [0, 1, 0], [0, 0, 1]], [0, 1, 1 + extra], new bool[3]);
        Assert.Equal(converges, Solve(small.As(OpenHorizon.Average), "effort=0.01").Status == SolveStatus.Converged);
    }

    [Theory]
    [InlineData(OpenHorizon.Discounted)]
    [InlineData(OpenHorizon.Average)]
    public void Free_moves_into_a_dead_end_do_not_make_a_loop_hopeless(OpenHorizon horizon)
    {
        var small = new SmallOpenChain([[0, 0.1, 0.9], [0.1, 0, 0.9], [0, 0, 0]], [0, 0, double.PositiveInfinity], new bool[3]);
        Assert.All([0, 1, 2, 3], (int seed) =>
            Assert.NotNull(Solve(small.As(horizon), "follow=free,effort=0.001", new SolverContext { Seed = seed }).LogZ));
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
