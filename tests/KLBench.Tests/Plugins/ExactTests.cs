namespace KLBench.Tests;

public class ExactTests
{
    public static TheoryData<string> References =>
        Reference.Names(reference => !reference.Name.StartsWith("hunt-", StringComparison.Ordinal));

    [Theory]
    [MemberData(nameof(References))]
    public void Matches_the_reference(string name) => Reference.Named(name).AssertMatchedBy("exact", 1e-9);

    [Seeded]
    public void Equals_enumeration_on_the_ring(SmallRing ring) => AssertEqualsEnumeration(ring.Line, ring.Enumerate());

    [Seeded]
    public void Equals_enumeration_on_the_grid(SmallHunt hunt) => AssertEqualsEnumeration(hunt.Line, hunt.Enumerate());

    [Seeded]
    public void The_policy_gives_each_agent_its_next_marginal(SmallHunt hunt)
    {
        var chain = Product.Create(hunt.Line).CreateChain();
        var beliefs = Control.BeliefReader.Read(chain, chain.Solve());
        Close.Values(hunt.Enumerate().Marginal(1, 0, hunt.Side * hunt.Side), beliefs.FirstAction);
    }

    [Theory]
    [InlineData("stag-hunt M=10 N=400", "1.0e26 states")]
    [InlineData("stag-hunt M=1000 side=200", "over 1e308")]
    [InlineData("blocks-world n=30 m=100", "states over 750 steps")]
    [InlineData("blocks-world n=8 m=20", "888,030 states")]
    public void Says_what_it_would_need_instead_of_trying(string line, string phrase)
    {
        var solution = Product.Create(line).CreateChain().Solve("exact", new SolverContext { MemoryBudgetBytes = 1 << 20 });
        Assert.Equal(SolveStatus.OutOfMemory, solution.Status);
        Assert.Contains(phrase, solution.Message, StringComparison.Ordinal);
        Assert.Contains("the limit leaves 1 MB", solution.Message, StringComparison.Ordinal);
        Assert.False(solution.IsExact);
    }

    [Fact]
    public void A_chain_that_only_approximates_its_problem_is_never_called_infeasible()
    {
        var solution = new Blocked().Solve();

        Assert.Equal((SolveStatus.NotConverged, false, null), (solution.Status, solution.IsExact, solution.LogZ));
    }

    [Fact]
    public void Stops_when_cancelled()
    {
        var context = new SolverContext { Cancellation = new CancellationToken(canceled: true) };
        Assert.Throws<OperationCanceledException>(() => Product.Create("blocks-world").CreateChain().Solve("exact", context));
    }

    private static void AssertEqualsEnumeration(string line, Trajectories truth)
    {
        var solution = Product.Create(line).CreateChain().Solve();
        Close.LogZ(truth.LogZ, solution);
        Assert.Equal(double.IsFinite(truth.LogZ), solution.Marginals is not null);
        foreach (var (time, slice) in (solution.Marginals ?? []).Index())
        {
            Close.Rows(slice.Select((marginal, coordinate) => truth.Marginal(time, coordinate, marginal.Length)), slice);
        }
    }

    private sealed class Blocked : Chain
    {
        public override int Horizon => 1;

        public override IReadOnlyList<int> Start => [1, 0];

        public override IReadOnlyList<Agent> Agents { get; } = Product.Create("blocks-world initial=1,0").CreateChain().Agents;

        public override string Caveat => "It is only a sketch.";

        public override double Cost(int time, ReadOnlySpan<int> state) => time == 1 ? double.PositiveInfinity : 0;
    }
}
