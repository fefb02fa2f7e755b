using MathNet.Numerics.LinearAlgebra;

namespace KLBench.Tests;

public class PathIntegralTests
{
    public static TheoryData<string, double, double> ClosedForms => new()
    {
        { "double-slit start=-5 steps=10", 11.043422, 0.722196 },
        { "double-slit start=0", 19.453948, -4.123520 },
        { "double-slit start=2 steps=10", 28.415033, 1.210041 },
        { "double-slit start=5 steps=10", 20.887790, 1.143202 },
        { "linear-quadratic start=1", (Math.Log(21) / 2) + (10.0 / 42), -10.0 / 21 },
        { "linear-quadratic start=-3 alpha=2 nu=0.5 T=1", (Math.Log(2) / 2) + 4.5, 1.5 },
    };

    [Theory]
    [MemberData(nameof(ClosedForms))]
    public void Matches_the_closed_form(string line, double cost, double control) => AssertMatches(line, cost, [control]);

    [Theory]
    [InlineData("1,-2", "0,1,-1,-0.2", "0,1")]
    [InlineData("1,0,-1", "-0.5,0.3,0,0,0.2,1,0,-1,0", "1,0,0.5,1,0,-1")]
    public void Matches_a_Riccati_recursion_in_several_dimensions(string start, string drift, string gain)
    {
        const double Alpha = 3, Beta = 1, Nu = 0.5, Step = 0.05;
        static double[] Numbers(string text) =>
            [.. text.Split(',').Select(item => double.Parse(item, System.Globalization.CultureInfo.InvariantCulture))];
        var x = Vector<double>.Build.Dense(Numbers(start));
        var identity = Matrix<double>.Build.DenseIdentity(x.Count);
        var a = identity + (Step * Matrix<double>.Build.DenseOfRowMajor(x.Count, x.Count, Numbers(drift)));
        var b = Matrix<double>.Build.DenseOfRowMajor(x.Count, Numbers(gain).Length / x.Count, Numbers(gain));

        // The cost-to-go is xᵀPx/2 + c, and each step integrates a Gaussian push out.
        var (p, c, feedback) = (Alpha * identity, 0.0, b);
        for (var step = 0; step < 30; step++)
        {
            var precision = (Matrix<double>.Build.DenseIdentity(b.ColumnCount) / (Nu * Step)) + (b.Transpose() * p * b);
            feedback = precision.Inverse() * b.Transpose() * p * a;
            c += Math.Log((Nu * Step * precision).Determinant()) / 2;
            p = (Beta * Step * identity) + (a.Transpose() * p * (a - (b * feedback)));
        }

        var line = $"linear-quadratic start={start} drift={drift} gain={gain} alpha=3 beta=1 nu=0.5 T=1.5 steps=30";
        AssertMatches(line, (x * p * x / 2) + c, [.. -feedback * x / Step]);
    }

    [Fact]
    public void Free_paths_are_too_few_for_the_slit_and_it_says_so()
    {
        var solution = Solve("double-slit steps=10", "path-integral:guides=0,max-samples=200000");
        Assert.Equal(SolveStatus.NotConverged, solution.Status);
        Assert.Null(solution.LogZStandardError);
        Assert.Null(solution.ControlStandardErrors);
    }

    [Fact]
    public void The_seed_decides_the_answer_and_the_threads_do_not()
    {
        static double[] Answer(int seed, int threads)
        {
            var context = new SolverContext { Seed = seed, Threads = threads };
            var solution = Solve("pendulum steps=10", "path-integral:control-error=0.03", context);
            return [solution.LogZ.Value, .. solution.Control];
        }

        Assert.Equal(Answer(1, 1), Answer(1, 3));
        Assert.NotEqual(Answer(1, 1), Answer(2, 1));
    }

    [Fact]
    public void The_grid_approaches_the_closed_form_as_it_shrinks()
    {
        var errors = new[] { "steps=4 grid-step=0.4", "steps=10 grid-step=0.1", "steps=20 grid-step=0.02" }.Select(grid =>
        {
            var (solution, readouts) = Product.Create($"double-slit start=2 {grid}").Solve("exact");
            return Math.Abs(solution.LogZ.Value + 28.415033) + Math.Abs(readouts["control"][0] - 1.210041);
        }).ToArray();
        Assert.Equal(errors.OrderDescending(), errors);
        Assert.InRange(errors[0], 0, 2e-4);
    }

    [Fact]
    public void With_a_running_cost_the_grid_approaches_the_continuous_answer_as_the_step_shrinks()
    {
        // With α = β = ν = 1 the Riccati equation stays at P = 1, so the cost is x²/2 + T/2.
        var errors = new[] { 5, 20, 80 }.Select(steps =>
            Math.Abs(Product.Create($"linear-quadratic alpha=1 beta=1 T=1 steps={steps}")
                .Solve("exact").Solution.LogZ.Value + 1)).ToArray();
        Assert.All(errors.Zip(errors.Skip(1)), pair => Assert.InRange(pair.First / pair.Second, 3, 5));
    }

    [Fact]
    public void The_sampler_and_the_grid_agree_on_the_pendulum()
    {
        const string Line = "pendulum start=0.5,0 T=2 steps=10 alpha=3 grid-step=0.07";
        var (grid, readouts) = Product.Create(Line).Solve("exact");
        var solution = Solve(Line, "path-integral:control-error=0.03");
        Assert.Equal(grid.LogZ.Value, solution.LogZ.Value, 0.05);
        Assert.Equal(readouts["control"][0], solution.Control[0], 0.15);
    }

    [SkippableFact]
    public void Closed_loop_rollouts_cost_about_the_optimum_and_the_plan_passes_the_wall()
    {
        Lab.Slow();
        var json = Tool.Run("solve linear-quadratic alpha=1 T=1 steps=20 --solver path-integral --rollouts 200 --json")
            .AssertSucceeded().Json;
        Assert.Equal(
            (Math.Log(2) / 2) + 0.25, (double)json["policyCost"]["mean"], 4 * (double)json["policyCost"]["standardError"]);

        var plan = Tool.Run("solve double-slit steps=20 --solver path-integral --plan --json").AssertSucceeded().Json["plan"];
        Assert.Equal((true, 21), ((bool)plan["valid"], plan["states"].AsArray().Count));
        Assert.InRange((double)plan["states"][10][0], -6, -4);
    }

    private static DiffusionSolution Solve(string line, string spec, SolverContext context = null) =>
        Product.Host.GetSolver(spec).SolveDiffusion(Product.Create(line).CreateDiffusion(), context);

    private static void AssertMatches(string line, double cost, double[] control)
    {
        var solution = Solve(line, "path-integral:control-error=0.03");
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(cost, -solution.LogZ.Value, Math.Min(0.05, 4 * solution.LogZStandardError.Value));
        Assert.All(
            control.Zip(solution.Control, solution.ControlStandardErrors),
            u => Assert.Equal(u.First, u.Second, Math.Min(0.15, 4 * u.Third)));
    }
}
