using KLBench.Numerics;
using KLBench.Solvers.PathIntegral;

namespace KLBench.Tests;

public class PathIntegralPathTests
{
    private const string Easy = "linear-quadratic alpha=1 steps=4";

    [Theory]
    [InlineData(256, 256)]
    [InlineData(511, 256)]
    [InlineData(512, 512)]
    [InlineData(16_383, 16_128)]
    [InlineData(16_384, 16_384)]
    [InlineData(32_767, 16_384)]
    [InlineData(65_536, 65_536)]
    public void Paths_come_in_chunks_and_double_after_the_first_round(int limit, int drawn)
    {
        var solution = Solve(Easy, $"guides=0,log-z-error=0,max-samples={limit}");
        Assert.Equal(drawn, solution.Diagnostics["samples"]);
        Assert.Equal(ClosedForm.LogZ(Easy), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    [InlineData(7)]
    [InlineData(12)]
    [InlineData(13)]
    [InlineData(50)]
    [InlineData(51)]
    public void Steps_share_a_correction_once_they_outnumber_the_stretches(int steps) =>
        AssertRight($"linear-quadratic start=2 beta=1 steps={steps}", "guides=4");

    [Theory]
    [InlineData(1)]
    [InlineData(64)]
    [InlineData(65)]
    public void Guides_are_improved_in_groups(int guides) => AssertRight("linear-quadratic start=6 steps=4", $"guides={guides}");

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void Every_route_that_is_found_counts(int routes)
    {
        var solution = Product.Host.GetSolver("path-integral:guides=96").SolveDiffusion(new Wells(routes));
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(Math.Log(routes), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Theory]
    [InlineData("openings=1,2.1")]
    [InlineData("openings=1,1.9")]
    [InlineData("openings=-3,-2,-0.3,-0.28,1,1.05")]
    [InlineData("openings=-6,-4,9,9.05")]
    public void Openings_narrower_than_the_free_spread_get_guides_of_their_own(string openings) =>
        AssertRight($"double-slit steps=4 {openings}", "log-z-error=0.02,control-error=0.1");

    [Theory]
    [InlineData("start=2 nu=0.7")]
    [InlineData("start=2 nu=0.5")]
    [InlineData("start=3 nu=0.1 alpha=100 openings=-3,-2,6,8")]
    public void Pilot_runs_go_farther_when_little_weight_is_found(string settings) =>
        AssertRight($"double-slit steps=10 {settings}", "log-z-error=0.02");

    [Theory]
    [InlineData(150, 16_384, SolveStatus.Converged)]
    [InlineData(180, 32_768, SolveStatus.Converged)]
    [InlineData(1000, 65_536, SolveStatus.NotConverged)]
    public void Paths_double_until_one_more_through_a_known_opening_would_not_matter(double weight, int drawn, SolveStatus status)
    {
        // The weight is in units of Z, and may be up to a hundredth of the number of paths.
        var sampler = new Sampler(Product.Create(Easy).CreateDiffusion(), new SolverContext());
        var mixture = new Mixture([sampler.NewGuide()], [1]) { LogHeaviestPath = ClosedForm.LogZ(Easy) + Math.Log(weight) };
        var solution = new Estimator(sampler, mixture, new Targets(65_536, LogZError: 0.01, ControlError: 1)).Run();
        Assert.Equal((status, drawn), (solution.Status, (int)solution.Diagnostics["samples"]));
    }

    [Fact]
    public void Correlated_noise_is_coloured()
    {
        // Z = det(1 + νT)^(−1/2) at the origin.
        var solution = Product.Host.GetSolver("path-integral").SolveDiffusion(new Correlated());
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(-Math.Log((3 * 2) - 1.44) / 2, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(17)]
    public void Normal_numbers_come_eight_at_a_time(int count)
    {
        var random = new SeededRandom(1);
        double[] uniforms = [.. Enumerable.Range(0, 24).Select(_ => 1 - random.NextDouble())];
        double Expected(int index)
        {
            var first = (index / 8 * 8) + (index % 4);
            var angle = 2 * Math.PI * uniforms[first + 4];
            return 3 * Math.Sqrt(-2 * Math.Log(uniforms[first])) * (index % 8 < 4 ? Math.Sin(angle) : Math.Cos(angle));
        }

        var values = new double[count];
        Sampler.FillNormal(values, 3, new SeededRandom(1));
        Close.Values([.. Enumerable.Range(0, count).Select(Expected)], values, 1e-12);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(1024)]
    [InlineData(1025)]
    public void The_pendulum_advances_batches_of_any_size(int count)
    {
        var random = new Random(1);
        double[] before = [.. Enumerable.Range(0, 2 * count).Select(_ => 6 * random.NextDouble())];
        double[] pushes = [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
        double[] after = [.. before];
        Product.Create("pendulum").CreateDiffusion().Advance(0, new Batch(after, count), new Batch(pushes, count));
        double Expected(double value, int index) => index < count
            ? value + (0.1 * before[count + index])
            : value - (0.1 * Math.Sin(before[index - count])) + pushes[index - count];
        Close.Values([.. before.Select(Expected)], after, 1e-12);
    }

    [Theory]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(64)]
    public void Shown_paths_come_from_at_most_sixteen_chunks(int chunks)
    {
        // They end with a mean of 1/3 and a variance of 2/3.
        var paths = Solve(Easy, $"max-samples={256 * chunks}", new SolverContext { Wanted = Answers.Samples }).Paths;
        Assert.Equal(24, paths.Count);
        Assert.Equal(1.0 / 3, paths.Average(path => path[^1][0]), 4 * Math.Sqrt(2.0 / 3 / 24));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(25)]
    public void A_warm_start_is_reused_adjusted_or_dropped(double start)
    {
        var solution = Solve($"{Easy} start={start}", "guides=32", new SolverContext { WarmStart = Solve(Easy, "guides=32") });
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(ClosedForm.LogZ($"{Easy} start={start}"), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Fact]
    public void Guides_beyond_the_memory_budget_are_refused()
    {
        AssertRight(Easy, "guides=2", new SolverContext { MemoryBudgetBytes = 2 << 20 });
        Assert.Throws<InsufficientMemoryException>(() =>
            Solve(Easy, "guides=2", new SolverContext { MemoryBudgetBytes = 2_000_000 }));
    }

    [Fact]
    public void Threads_change_nothing()
    {
        const string Line = "double-slit steps=4 openings=-6,-4,0.5,0.6";
        var (one, two) = (Solve(Line, "max-samples=40000"), Solve(Line, "max-samples=40000", new SolverContext { Threads = 2 }));
        Assert.Equal(one.LogZ, two.LogZ);
        Assert.Equal(one.Control, two.Control);
    }

    private static DiffusionSolution Solve(string line, string settings, SolverContext context = null) =>
        Product.Host.GetSolver($"path-integral:{settings}").SolveDiffusion(Product.Create(line).CreateDiffusion(), context);

    private static void AssertRight(string line, string settings, SolverContext context = null)
    {
        var solution = Solve(line, settings, context);
        Assert.True(solution.Status == SolveStatus.Converged, solution.Message);
        Assert.Equal(ClosedForm.LogZ(line), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    /// <summary>One step in the plane, to wells on a circle that each hold a weight of 1.</summary>
    private sealed class Wells(int count) : Diffusion([0, 0], new double[,] { { 1, 0 }, { 0, 1 } }, 1, 1)
    {
        private const double Radius = 12;

        public override void Advance(int step, Batch states, Batch pushes) => AddPushes(states, pushes);

        public override void AddEndCost(Batch states, Span<double> costs)
        {
            for (var path = 0; path < states.Count; path++)
            {
                var (x, y) = (states[0][path], states[1][path]);
                costs[path] -= Trajectories.LogSum(Enumerable.Range(0, count).Select(well => 2 * Math.PI * well / count)
                    .Select(angle => Radius * ((x * Math.Cos(angle)) + (y * Math.Sin(angle)) - (Radius / 2))));
            }
        }
    }

    private sealed class Correlated() : Diffusion([0, 0], new[,] { { 2, 1.2 }, { 1.2, 1 } }, 1, 3)
    {
        public override void Advance(int step, Batch states, Batch pushes) => AddPushes(states, pushes);

        public override void AddEndCost(Batch states, Span<double> costs)
        {
            for (var path = 0; path < states.Count; path++)
            {
                costs[path] += (Math.Pow(states[0][path], 2) + Math.Pow(states[1][path], 2)) / 2;
            }
        }
    }

    private static void AddPushes(Batch states, Batch pushes)
    {
        for (var path = 0; path < states.Count; path++)
        {
            states[0][path] += pushes[0][path];
            states[1][path] += pushes[1][path];
        }
    }
}
