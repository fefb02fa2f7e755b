namespace KLBench.Tests;

public class GibbsTests
{
    private const string Quick = "gibbs:max-iterations=32768,probability-error=0.02,log-z-error=0.1";

    [Theory]
    [InlineData("figure-4")]
    [InlineData("entropy-4-4")]
    [InlineData("figure-7@1")]
    [InlineData("hunt-4-100@1")]
    public void Converges_to_the_exact_answer_with_default_settings(string name)
    {
        var graph = Reference.Named(name).Instance.CreateFactorGraph();
        var (exact, solution) = (graph.Solve("jt"), graph.Solve("gibbs"));
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(exact.LogZ.Value, solution.LogZ.Value, Math.Min(0.1, 4 * solution.LogZStandardError.Value));
        Close.Rows(exact.Marginals, solution.Marginals, 0.02);
    }

    [Seeded(MaxTest = 60)]
    public void Lies_within_four_standard_errors_on_any_graph(SmallGraph random) => AssertHonest(random.Loopy(), Quick);

    [Seeded(MaxTest = 30)]
    public void Lies_within_four_standard_errors_on_the_ring(SmallRing ring) =>
        AssertHonest(Product.Create(ring.Line).CreateFactorGraph(), Quick);

    [Seeded(MaxTest = 30)]
    public void Lies_within_four_standard_errors_on_the_grid(SmallHunt hunt) =>
        AssertHonest(Product.Create(hunt.Line).CreateFactorGraph(), Quick);

    [Theory]
    [InlineData("blocks-world initial=4,0,0,0 goal=0,0,4,0 T=8", "graph")]
    [InlineData("ising side=4 coupling=2 kind=attractive", "graph")]
    [InlineData("ising side=4", "single")]
    public void Converges_without_hints(string line, string blocks) =>
        AssertHonest(Product.Create(line).CreateFactorGraph(), $"gibbs:blocks={blocks},probability-error=0.02");

    [Fact]
    public void A_mode_that_no_chain_finds_is_found_and_counted()
    {
        var solution = Graphs.Read("two-modes.uai").Solve(Quick);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(28.000148, solution.LogZ.Value, Math.Min(0.01, 4 * solution.LogZStandardError.Value));
    }

    [Fact]
    public void With_one_level_a_mode_that_no_chain_finds_is_not_passed_over()
    {
        var graph = Graphs.Read("two-modes.uai");
        var solution = graph.Solve("gibbs:temperatures=1,max-iterations=4096,probability-error=0.02");
        Assert.Equal((SolveStatus.NotConverged, null), (solution.Status, solution.MarginalStandardErrors));
    }

    [SkippableTheory]
    [InlineData(1, -2)]
    [InlineData(2, 1)]
    [InlineData(1, -15)]
    public void A_hidden_mode_counts_by_its_weight(int width, double lead)
    {
        Lab.Slow();

        // Eight variables gain by being among their last states together, and lose by being there alone. The loss is spread
        // over the pairs, and is such that the mode leads the rest by some nats.
        const int Count = 8, Size = 14;
        const double Coupling = 20;
        var rest = Count * Math.Log(Size - width);
        var field = ((rest + lead - (Count * Math.Log(width))) / (Count * (Count - 1))) - (Coupling / 2);
        double LogWeight(int inside) => (inside * field) + (inside == 2 ? Coupling : 0);
        var solution = Graphs.Of(
            [.. Enumerable.Repeat(Size, Count)],
            Graphs.AllPairs(Count),
            (_, states) => LogWeight(states.Count(state => state >= Size - width))).Solve(Quick);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(rest + Math.Log(1 + Math.Exp(lead)), solution.LogZ.Value, 0.03);
    }

    [Theory]
    [InlineData("figure-4")]
    [InlineData("figure-7@1")]
    public void Single_sites_cannot_move_on_the_papers_graphs_and_it_says_so(string name)
    {
        var solution = Reference.Named(name).Instance.CreateFactorGraph().Solve("gibbs:blocks=single,max-iterations=512");
        Assert.Equal(SolveStatus.NotConverged, solution.Status);
        Assert.Contains("never moved", solution.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Variables_that_are_proven_fixed_need_not_move()
    {
        // a = b, b = c, and c = 1 or a = 1: pruning removes nothing, and only one joint state is valid.
        var builder = new FactorGraphBuilder();
        builder.AddVariables(3, 2);
        builder.AddFactor(FactorTable.Sparse([2, 2], [0, 3], [0, 0]), 0, 1);
        builder.AddFactor(FactorTable.Sparse([2, 2], [0, 3], [0, 0]), 1, 2);
        builder.AddFactor(FactorTable.Sparse([2, 2], [1, 2, 3], [0, 0, 0]), 0, 2);
        new Enumeration(builder.Build()).AssertMatchedBy(builder.Build().Solve("gibbs"));
    }

    [Fact]
    public void Proves_a_goal_out_of_reach() => Reference.Named("goal-out-of-reach").AssertMatchedBy("gibbs", 0);

    [Theory]
    [InlineData("cvm")]
    [InlineData("jt:samples=3")]
    [InlineData(Quick)]
    public void The_seed_decides_the_answer_and_the_threads_do_not(string spec)
    {
        var graph = Reference.Named("entropy-4-4").Instance.CreateFactorGraph();
        object[] Answer(int seed, int threads) => graph.Solve(
            spec, new SolverContext { Seed = seed, Threads = threads }) is var solution
            ? [solution.LogZ, solution.Marginals, solution.Samples]
            : null;
        Assert.Equal(Answer(seed: 1, threads: 1), Answer(seed: 1, threads: 3));
        Assert.NotEqual(Answer(seed: 1, threads: 1), Answer(seed: 2, threads: 1));
    }

    private static void AssertHonest(FactorGraph graph, string spec)
    {
        var (exact, solution) = (graph.Solve("jt"), graph.Solve(spec));
        Soundness.Assert(graph, solution);
        Assert.True(exact.Status == solution.Status, $"{solution.Status}: {solution.Message}");
        if (solution.Status == SolveStatus.Converged)
        {
            Assert.Equal(exact.LogZ.Value, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
            var entries = exact.Marginals.SelectMany(row => row)
                .Zip(solution.Marginals.SelectMany(row => row), solution.MarginalStandardErrors.SelectMany(row => row));
            Assert.All(entries, entry => Assert.Equal(entry.First, entry.Second, (4 * entry.Third) + 1e-12));
        }
    }
}
