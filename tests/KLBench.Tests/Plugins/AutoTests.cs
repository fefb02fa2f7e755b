namespace KLBench.Tests;

public sealed class AutoTests
{
    [Theory]
    [InlineData("ising side=5", "jt")]
    [InlineData("blocks-world initial=4,0,0,0 goal=0,0,4,0 T=8 --plan", "exact")]
    [InlineData("stag-hunt M=6 N=100 T=4 --plan", "jt")]
    public void It_is_the_default_and_says_who_solved_the_problem(string problem, string solver)
    {
        var json = Tool.Run($"solve {problem} --json --reference jt").AssertSucceeded().Json;
        Assert.Equal(
            ("auto", true, $"Solved by {solver}."), ((string)json["solver"], (bool)json["exact"], (string)json["message"]));
        Assert.Equal(0, (double)json["logZError"], 1e-9);
        Assert.True((bool?)json["plan"]?["valid"] ?? true);
    }

    [Theory]
    [InlineData("auto", SolveStatus.NotConverged)]
    [InlineData("path-integral", SolveStatus.Timeout)]
    public void A_diffusion_that_is_cut_short_keeps_its_last_estimate(string spec, SolveStatus status)
    {
        using var source = new CancellationTokenSource();
        double? traced = null;
        void Stop(TracePoint point)
        {
            traced = point.LogZ;
            source.Cancel();
        }

        var solver = Product.Host.GetSolver(spec);
        var context = new SolverContext { Cancellation = source.Token, Trace = Stop };
        var diffusion = Product.Create("double-slit start=2 steps=10").CreateDiffusion();
        var solution = ((IDiffusionSolver)solver.Solver).Solve(diffusion, solver.Settings, context);

        Assert.Equal((status, traced), (solution.Status, solution.LogZ));
        Assert.NotNull(solution.Control);
    }

    [Fact]
    public void Where_nothing_exact_fits_it_gives_an_estimate_between_bounds()
    {
        var graph = Product.Create("ising side=20 coupling=2").CreateFactorGraph();
        var truth = graph.Solve("jt", new SolverContext { Wanted = Answers.LogZ }).LogZ.Value;
        var context = new SolverContext { MemoryBudgetBytes = 8 << 20, Wanted = Answers.LogZ | Answers.Marginals };
        var solution = graph.Solve("auto:effort=0.5", context);
        Assert.False(solution.IsExact);
        Assert.InRange(truth, solution.LogZLower.Value, solution.LogZUpper.Value);
        Assert.Equal(truth, solution.LogZ.Value, 0.1);
        Assert.Contains("by wmb", solution.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_solve_along_a_plan_has_beliefs_even_if_its_share_of_the_time_has_gone(bool wasExact)
    {
        var graph = Product.Create("stag-hunt M=3 side=4 T=3").CreateFactorGraph();
        var before = new FactorGraphSolution { Status = SolveStatus.Converged, IsExact = wasExact };
        var solution = graph.Solve("auto", new SolverContext { TimeLeft = () => TimeSpan.Zero, WarmStart = before });
        Assert.NotNull(solution.FactorMarginals);
        Assert.True(solution.IsExact || !wasExact);
    }

    [Fact]
    public void A_plugin_that_has_a_built_in_name_is_used_only_when_it_is_named()
    {
        using var host = new Hosting.PluginHost(Hosting.PluginHost.BuiltInFolder, Tool.Fixture("Namesake"));
        var graph = Product.Create("ising side=20").CreateFactorGraph();
        var context = new SolverContext { MemoryBudgetBytes = 8 << 20, Wanted = Answers.LogZ };
        Assert.NotEqual(7, host.GetSolver("auto:effort=0.01").Solve(graph, context).LogZ);
        Assert.Equal(7, host.GetSolver("auto:swap=wmb:wmb").Solve(graph, context).LogZ);
        Assert.Throws<InputException>(() => host.GetSolver("auto:swap=jt:exact").Solve(graph));
    }
}
