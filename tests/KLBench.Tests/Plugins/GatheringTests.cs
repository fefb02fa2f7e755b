namespace KLBench.Tests;

public class GatheringTests
{
    [Theory]
    [InlineData("initial=3,1,2,0,4,2 T=18")]
    [InlineData("initial=5,0,5,0 T=12")]
    [InlineData("initial=3,2 T=6")]
    [InlineData("initial=2,2,2,2,2,2,2 T=5")]
    public void The_estimate_at_the_start_is_near_the_true_cost(string settings)
    {
        var chain = Product.Create($"blocks-world {settings}").CreateChain();
        int[] start = [.. chain.Start];
        var estimate = chain.Cost(0, start) + chain.CreateCostEstimate(default).Ahead(0, 0, start);
        Assert.InRange(estimate / -chain.Solve().LogZ.Value, 0.9, 1.15);
    }

    [Fact]
    public void It_brings_a_few_particles_nearer_to_the_truth()
    {
        var chain = Product.Create("blocks-world initial=4,3,5,2,4,3 T=40").CreateChain();
        var truth = chain.Solve().LogZ.Value;
        double Gap(string guide) => truth - chain.Solve($"smc:particles=32,effort=0.01,look-ahead={guide}").LogZLower.Value;
        Assert.InRange(Gap("problem"), 0, Gap("none") / 2);
    }

    [Theory]
    [InlineData("goal=0,0,4,0")]
    [InlineData("lambda=0")]
    public void There_is_none_where_gathering_is_not_the_aim(string setting) =>
        Assert.Null(Product.Create($"blocks-world initial=2,1,1,0 {setting}").CreateChain().CreateCostEstimate(default));
}
