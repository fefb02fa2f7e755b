namespace KLBench.Tests;

public class IsingTests
{
    [Theory]
    [InlineData("attractive", 0)]
    [InlineData("mixed", -2)]
    public void Couplings_fill_their_range_on_the_edges_of_the_grid(string kind, double lowest)
    {
        var graph = Product.Create($"ising side=20 coupling=2 kind={kind}").CreateFactorGraph();
        var bonds = graph.Factors.Where(factor => factor.Scope.Length == 2).ToArray();
        var couplings = bonds.Select(bond => bond.Table.LogWeights[0]).ToArray();
        Assert.Equal(2 * 20 * 19, bonds.DistinctBy(bond => (bond.Scope[0], bond.Scope[1])).Count());
        Assert.InRange(couplings.Min(), lowest, lowest + 0.1);
        Assert.InRange(couplings.Max(), 1.9, 2);
    }

    [Fact]
    public void Free_spins_have_two_states_each() =>
        Close.LogZ(25 * Math.Log(2), Product.Create("ising side=5 coupling=0 field=0").Solve("jt").Solution);

    [Fact]
    public void The_seed_fixes_the_grid()
    {
        static double? LogZ(int seed) => Product.Create("ising side=4", seed).Solve("jt").Solution.LogZ;
        Assert.Equal(LogZ(1), LogZ(1));
        Assert.NotEqual(LogZ(1), LogZ(2));
    }
}
