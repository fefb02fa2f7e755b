using KLBench.Control;

namespace KLBench.Tests;

public class ChainGraphTests
{
    [Seeded]
    public void It_has_the_rings_Z_and_marginals(SmallRing ring) => AssertSame(ring.Line, ring.Enumerate());

    [Seeded]
    public void It_has_the_hunts_Z_and_marginals(SmallHunt hunt) => AssertSame(hunt.Line, hunt.Enumerate());

    [Theory]
    [InlineData("jt")]
    [InlineData("bp")]
    [InlineData("cvm")]
    public void Any_solver_steers_a_problem_that_offers_only_a_chain(string solver)
    {
        var line = $"solve drift --solver {solver} --plan --rollouts 5 --reference exact --json --plugins";
        var json = Tool.Run(line, Tool.Fixture("Drift"))
            .AssertSucceeded().Json;
        Assert.Equal(0, (double)json["logZError"], 1e-5);
        Assert.Equal(0, (double)json["regret"], 1e-4);
        Assert.True((bool)json["plan"]["valid"]);
    }

    [Fact]
    public void Tables_that_are_too_large_are_refused_with_their_size()
    {
        var tool = Tool.Run("solve drift walkers=12 --solver bp --json --plugins", Tool.Fixture("Drift"));
        Assert.Equal((1, "unsupported"), (tool.ExitCode, (string)tool.Json["status"]));
        Assert.Contains("offers only a chain", (string)tool.Json["message"], StringComparison.Ordinal);
    }

    private static void AssertSame(string line, Trajectories truth)
    {
        var graph = new ChainGraph(Product.Create(line).CreateChain()).Build();
        var solution = graph.Solve("jt");
        Close.LogZ(truth.LogZ, solution);
        foreach (var (time, slice) in (BeliefReader.Read(graph, solution)?.States ?? []).Index())
        {
            Close.Rows(slice.Select((marginal, coordinate) => truth.Marginal(time, coordinate, marginal.Length)), slice);
        }
    }
}
