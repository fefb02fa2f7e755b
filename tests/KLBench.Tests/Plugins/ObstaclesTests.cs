using System.Globalization;

namespace KLBench.Tests;

public sealed class ObstaclesTests : Lab
{
    private static readonly double[] Discs = [2, 0.1, 0.8, 4, 1, 0.7, 4, -1.1, 0.7];

    [Fact]
    public void The_grid_recursion_gives_the_known_answer()
    {
        var (logZ, control) = ObstacleGrid.Solve(0.3, 25, Discs, 0.025);
        Close.Values([-30.663, 2.007, -0.945], [logZ, .. control], 0.003);
    }

    [SkippableTheory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void The_default_solver_is_right_by_default(int seed)
    {
        Slow();
        var json = Tool.Run($"solve obstacles --seed {seed} --json").AssertSucceeded().Json;
        Assert.Equal("converged", (string)json["status"]);
        Assert.Equal(-30.663, (double)json["logZ"], 0.02);
        Assert.Equal(2.007, (double)json["control"][0], 0.02);
        Assert.Equal(-0.945, (double)json["control"][1], 0.02);
    }

    [Theory]
    [InlineData(0.3, 25, null)]
    [InlineData(0.1, 5, null)]
    [InlineData(0.5, 10, new[] { 1.5, -0.2, 0.5, 3, 0.6, 0.7, 3.2, -0.9, 0.6, 4.8, 0, 0.4 })]
    public void Every_way_round_the_discs_counts(double nu, int steps, double[]? discs)
    {
        discs ??= Discs;
        var list = string.Join(',', discs.Select(value => FormattableString.Invariant($"{value}")));
        var diffusion = new PlainDiffusion(FormattableString.Invariant($"obstacles nu={nu} steps={steps} discs={list}"));
        var solution = Product.Host.GetSolver("path-integral:control-error=0.03").SolveDiffusion(diffusion);

        var (logZ, control) = ObstacleGrid.Solve(nu, steps, discs, 0.025);
        Assert.True(solution.Status == SolveStatus.Converged, solution.Message);
        Assert.Equal(logZ, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
        Assert.All(
            control.Zip(solution.Control, solution.ControlStandardErrors), u => Assert.Equal(u.First, u.Second, 4 * u.Third));
    }

    [SkippableTheory]
    [InlineData(6, "3,1.5,1.9,3,-1.5,1.9")]
    [InlineData(11, "3,1,1.15,3,-1,1.15")]
    [InlineData(8, "2,1,1.1,2.1,-0.9,1,4.2,1.3,1,4,-0.5,1")]
    public void A_leap_between_two_discs_counts_at_every_step_where_it_can_be_made(int steps, string discs)
    {
        Slow();
        var diffusion = new PlainDiffusion($"obstacles nu=0.1 steps={steps} discs={discs}");
        var solution = Product.Host.GetSolver("path-integral").SolveDiffusion(diffusion);

        double[] numbers = [.. discs.Split(',').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        Assert.Equal(ObstacleGrid.Solve(0.1, steps, numbers, 0.01).LogZ, solution.LogZ.Value, 0.1);
    }

    [Fact]
    public void Its_plan_is_valid_and_is_drawn_among_the_discs()
    {
        const string Line = "solve obstacles steps=8 --solver path-integral:control-error=0.1 --plan --json --write-pictures";
        Assert.True((bool)Tool.Run(Line, Scratch["out"]).AssertSucceeded().Json["plan"]["valid"]);
        var picture = File.ReadAllText(Assert.Single(Directory.GetFiles(Scratch["out"], "*paths.svg")));
        Assert.All(
            ["sampled path", "plan", "disc", "goal"], name => Assert.Contains($">{name}<", picture, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("discs=1,2")]
    [InlineData("discs=1,2,-3")]
    public void Discs_need_three_numbers_each(string discs) =>
        Tool.Run($"solve obstacles {discs}").AssertRefused("give x, y and");
}
