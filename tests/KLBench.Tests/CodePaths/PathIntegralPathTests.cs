using System.Globalization;
using KLBench.Numerics;
using KLBench.Solvers.PathIntegral;

namespace KLBench.Tests;

public class PathIntegralPathTests
{
    private const string Easy = "linear-quadratic alpha=1 steps=4";
    private const string Loose = "log-z-error=0.02,control-error=0.1";

    [Theory]
    [InlineData(256, 256)]
    [InlineData(383, 256)]
    [InlineData(2048, 2048)]
    [InlineData(16_383, 16_256)]
    [InlineData(16_384, 16_384)]
    [InlineData(32_767, 32_640)]
    [InlineData(65_536, 65_536)]
    public void Paths_come_in_chunks_and_double_after_the_first_round(int limit, int drawn)
    {
        var solution = Solve(Easy, $"guides=0,log-z-error=0,max-samples={limit}");
        Assert.Equal(drawn, solution.Diagnostics["samples"]);

        // The weights' standard deviation is 0.6 of their mean, and a pair counts at least as one path.
        Assert.Equal(ClosedForm.LogZ(Easy), solution.LogZ.Value, 4 * 0.6 / Math.Sqrt(drawn / 2));
        Assert.Equal(drawn >= 2048, solution.LogZStandardError is not null);
        Assert.Equal(drawn >= 2048, solution.ControlStandardErrors is not null);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(64)]
    [InlineData(65)]
    public void Steps_share_a_correction_once_they_outnumber_the_stretches(int steps) =>
        AssertRight($"linear-quadratic start=2 beta=1 steps={steps}", "guides=4");

    [Fact]
    public void One_pilot_is_enough_for_one_route() => AssertRight("linear-quadratic start=6 steps=4", "guides=1");

    [Theory]
    [InlineData(2)]
    [InlineData(12)]
    public void Every_route_that_is_found_counts(int routes)
    {
        var solution = Product.Host.GetSolver("path-integral:control-error=0.1").SolveDiffusion(new Wells(routes));
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(Math.Log(routes), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Theory]
    [InlineData("openings=1,1.00001")]
    [InlineData("openings=1,1.0001")]
    [InlineData("openings=1,1.000000000001,9,10")]
    [InlineData("openings=-31,-30,29.8,29.80001")]
    [InlineData("openings=1,2 start=60 steps=2")]
    [InlineData("openings=0,0.000001,10,10.000001,20,21 start=20 steps=2")]
    public void Paths_are_drawn_into_a_gate_however_narrow_or_far(string settings) =>
        AssertRight($"double-slit {settings}{(settings.Contains("steps", StringComparison.Ordinal) ? "" : " steps=4")}", Loose);

    [Theory]
    [InlineData(-2, 1)]
    [InlineData(3, 1e-9)]
    [InlineData(34, 0.1)]
    [InlineData(36, 0.1)]
    [InlineData(-80, 0.02)]
    public void A_cut_Gaussian_has_the_mass_and_the_median_that_quadrature_gives(double low, double width)
    {
        const int Panels = 20_000;
        var openings = new Openings([new Gate(1, [low], [low + width])], 0);
        double[] logs = [.. Enumerable.Range(0, Panels).Select(at => -Math.Pow(low + (width * (at + 0.5) / Panels), 2) / 2)];
        var logSum = Trajectories.LogSum(logs);
        Assert.Equal(logSum + Math.Log(width / Panels / Math.Sqrt(2 * Math.PI)), openings.LogMass(0, 1), 1e-6);

        var below = (int)Math.Round((openings.Confine(0, 0, 1) - low) / width * Panels);
        Assert.Equal(0.5, Math.Exp(Trajectories.LogSum(logs[..below]) - logSum), 1e-3);
    }

    [Theory]
    [InlineData(8, 4)]
    [InlineData(40, 2)]
    public void Gates_that_lie_close_share_a_guide(int count, int steps)
    {
        var edges = Enumerable.Range(0, count).Select(index => (8.0 * index / count) - 4)
            .SelectMany(low => new[] { low, low + 1e-6 });
        var openings = string.Join(',', edges.Select(edge => edge.ToString(CultureInfo.InvariantCulture)));
        AssertRight($"double-slit start=1 steps={steps} openings={openings}", Loose);
    }

    [Theory]
    [InlineData("start=2 nu=0.7")]
    [InlineData("start=2 nu=0.5")]
    [InlineData("start=3 nu=0.1 alpha=100 openings=-3,-2,6,8")]
    public void Pilot_runs_go_farther_when_little_weight_is_found(string settings)
    {
        var line = $"double-slit steps=10 {settings}";
        var solution = Product.Host.GetSolver($"path-integral:{Loose}").SolveDiffusion(new PlainDiffusion(line));
        Assert.True(solution.Status == SolveStatus.Converged, solution.Message);
        Assert.Equal(ClosedForm.LogZ(line), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(7)]
    public void Paths_are_resampled_in_up_to_six_dimensions(int dimension)
    {
        var line = $"linear-quadratic steps=3 alpha=3 start={string.Join(',', Enumerable.Repeat(1, dimension))}";
        var solver = new PathIntegralSolver();
        var settings = Arguments.Parse(solver, "guides=2", "control-error=0.1");
        var solution = solver.Solve(Product.Create(line).CreateDiffusion(), settings, new SolverContext());
        Assert.Equal(ClosedForm.LogZ(line), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
        Assert.Equal(dimension <= 6, ((Findings)solution.Memento).Mixture.Guides[0].Outlooks.Count > 0);
    }

    [Fact]
    public void Correlated_noise_is_coloured()
    {
        // Z = det(1 + νT)^(−1/2) at the origin.
        var solution = Product.Host.GetSolver("path-integral").SolveDiffusion(new Correlated());
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(-Math.Log((3 * 2) - 1.44) / 2, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Fact]
    public void Normal_numbers_come_a_vector_at_a_time()
    {
        var random = new SeededRandom(1);
        double[] uniforms = [.. Enumerable.Range(0, 64).Select(_ => 1 - random.NextDouble())];
        double Expected(int index)
        {
            var angle = 2 * Math.PI * uniforms[32 + (index % 32)];
            return 3 * Math.Sqrt(-2 * Math.Log(uniforms[index % 32])) * (index < 32 ? Math.Sin(angle) : Math.Cos(angle));
        }

        var values = new double[64];
        Lanes.FillNormal(values, 3, new SeededRandom(1));
        Close.Values([.. Enumerable.Range(0, 64).Select(Expected)], values, 1e-12);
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

    [Fact]
    public void Shown_paths_follow_the_optimal_control()
    {
        // They end with a mean of 1/3 and a variance of 2/3.
        var paths = Solve(Easy, Loose, new SolverContext { Wanted = Answers.Samples }).Paths;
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

    [Theory]
    [InlineData(256, 1)]
    [InlineData(256, 25)]
    [InlineData(1000, 4)]
    [InlineData(5000, 25)]
    public void A_warm_solve_keeps_to_max_samples(int limit, double start)
    {
        var settings = $"max-samples={limit},steering-samples=4096";
        var first = Solve("double-slit steps=4 start=2", settings);
        var solution = Solve($"double-slit steps=4 start={start}", settings, new SolverContext { WarmStart = first });
        Assert.All([first, solution], answer => Assert.InRange(answer.Diagnostics["samples"], 256, limit));
    }

    [Fact]
    public void Guides_beyond_the_memory_budget_are_refused()
    {
        AssertRight(Easy, "guides=2", new SolverContext { MemoryBudgetBytes = 2 << 20 });
        Assert.Throws<InsufficientMemoryException>(() =>
            Solve(Easy, "guides=2", new SolverContext { MemoryBudgetBytes = 2_000_000 }));
    }

    [Theory]
    [InlineData("double-slit steps=4 openings=-6,-4,0.5,0.6")]
    [InlineData("obstacles steps=5")]
    public void Threads_change_nothing(string line)
    {
        var (one, two) = (Solve(line, "max-samples=40000"), Solve(line, "max-samples=40000", new SolverContext { Threads = 2 }));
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

        private readonly (double, double)[] directions =
            [.. Enumerable.Range(0, count).Select(well => double.SinCosPi(2.0 * well / count))];

        public override void Advance(int step, Batch states, Batch pushes) => AddPushes(states, pushes);

        public override void AddEndCost(Batch states, Span<double> costs)
        {
            for (var path = 0; path < states.Count; path++)
            {
                var (x, y) = (states[0][path], states[1][path]);
                var sum = 0.0;
                foreach (var (sine, cosine) in directions)
                {
                    sum += Math.Exp(Radius * ((x * cosine) + (y * sine) - (Radius / 2)));
                }

                costs[path] -= Math.Log(sum);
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
