using KLBench.Solvers.JunctionTree;

namespace KLBench.Tests;

public class JunctionTreeTests
{
    public static TheoryData<string> References => Reference.Names(reference => reference.Name != "entropy-8-12");

    [Theory]
    [MemberData(nameof(References))]
    public void Matches_the_reference(string name) => Reference.Named(name).AssertMatchedBy("jt", 1e-9);

    [Seeded(MaxTest = 500)]
    public void Equals_enumeration(SmallGraph random) =>
        Assert.All([random.Loopy(), random.Loopy(zeroShare: 0.5), random.Forest()], graph =>
            AssertExact(graph, graph.Solve("jt:most-probable=true")));

    [Seeded]
    public void Equals_exact_on_the_ring(SmallRing ring) => AssertEqualsExact(ring.Line);

    [Seeded]
    public void Equals_exact_on_the_grid(SmallHunt hunt) => AssertEqualsExact(hunt.Line);

    [Theory]
    [InlineData("blocks-world n=10 m=6 T=8")]
    [InlineData("blocks-world n=10 m=5 goal=random action=joint")]
    [InlineData("blocks-world n=32 m=2 T=17")]
    [InlineData("blocks-world n=140 m=1 T=3 action=joint")]
    public void Equals_exact_on_wide_rings(string line) => AssertEqualsExact(line);

    [Theory]
    [InlineData(1)]
    [InlineData(400)]
    public void Large_dense_tables_of_any_range_equal_enumeration(double spread)
    {
        // Every pair is joined, so the tables hold many tiles, which the small factors only partly cover.
        var random = new Random(1);
        var builder = new FactorGraphBuilder();
        int[] variables = [.. new[] { 2, 3, 2, 2, 5, 2, 2, 3, 2, 2, 2 }.Select(builder.AddVariable)];
        foreach (var (first, second) in variables.SelectMany(first => variables[..first].Select(second => (first, second))))
        {
            int[] sizes = [builder.Sizes[first], builder.Sizes[second]];
            double[] logWeights = [.. Enumerable.Range(0, sizes[0] * sizes[1]).Select(_ => spread * random.NextDouble())];
            builder.AddFactor(FactorTable.Dense(sizes, logWeights), first, second);
        }

        AssertExact(builder.Build(), builder.Build().Solve("jt:most-probable=true"));
    }

    [Theory]
    [InlineData(70)]
    [InlineData(140)]
    public void Keys_may_be_longer_than_a_machine_word(int count)
    {
        // All variables are equal, and each is joined to every other, so there are two joint states.
        var builder = new FactorGraphBuilder();
        var variables = builder.AddVariables(count, 2);
        var equal = FactorTable.Sparse([2, 2], [0, 3], [0, 0]);
        Array.ForEach(variables, first => Array.ForEach(variables[..first], second => builder.AddFactor(equal, first, second)));
        builder.AddFactor(FactorTable.Dense([2], [0, Math.Log(3)]), 0);
        var solution = new FactorGraph(builder.Sizes, builder.Factors) { EliminationOrder = variables }.Solve("jt");
        Close.LogZ(Math.Log(4), solution);
        Assert.All(solution.Marginals, marginal => Close.Values([0.25, 0.75], marginal));
    }

    [Seeded]
    public void Cases_add_up_to_the_whole(SmallGraph random)
    {
        var loopy = random.Loopy();
        var graph = new FactorGraph(loopy.Sizes, loopy.Factors);
        List<FactorGraph> cases = [.. Enumerable.Range(0, graph.Sizes[0]).Select(state => graph.WithEvidence([(0, state)]))];
        var solution = JunctionTreeSolver.SolveCases(graph, cases, new Query(new SolverContext(), true, 2000));
        AssertExact(graph, solution);
        AssertSamplesFollowTheModel(graph, solution);
    }

    [Seeded(MaxTest = 50)]
    public void A_caller_gets_what_it_wants_without_settings(SmallGraph random)
    {
        var graph = random.Loopy();
        FactorGraphSolution Solve(Answers wanted, string spec = "jt") => graph.Solve(spec, new SolverContext { Wanted = wanted });
        var all = graph.Solve("jt:most-probable=true,samples=100");
        AssertExact(graph, all);
        Assert.Equal(all.MostProbable, Solve(Answers.MostProbable).MostProbable);
        Assert.Equal(all.Samples, Solve(Answers.Samples).Samples);
        Assert.Equal(all.LogZ is null ? null : 7, Solve(Answers.Samples, "jt:samples=7").Samples?.Count);
        Assert.Equal(all.FactorMarginals, Solve(Answers.FactorMarginals).FactorMarginals);
        Assert.Equal(all.LogZ, Solve(Answers.LogZ).LogZ);
        Assert.True(Solve(Answers.LogZ) is { Marginals: null, MostProbable: null, Samples: null });
    }

    [Seeded(MaxTest = 50)]
    public void Samples_follow_the_model(SmallGraph random) =>
        AssertSamplesFollowTheModel(random.Loopy(), random.Loopy().Solve("jt:samples=2000"));

    [Fact]
    public void Samples_from_sparse_tables_follow_the_model_and_the_seed()
    {
        var graph = Reference.Named("entropy-4-4").Instance.CreateFactorGraph();
        var solution = graph.Solve("jt:samples=2000");
        AssertSamplesFollowTheModel(graph, solution);
        Assert.Equal(solution.Samples, graph.Solve("jt:samples=2000").Samples);
        Assert.NotEqual(solution.Samples, graph.Solve("jt:samples=2000", new SolverContext { Seed = 1 }).Samples);
    }

    [Theory]
    [InlineData("ising side=40", "width 40 and would need about")]
    [InlineData("ising side=100", "or more and would need at least")]
    [InlineData("blocks-world n=8 m=12", "width 10 and would need")]
    public void Says_what_it_would_need_and_stays_within_its_budget(string line, string phrase)
    {
        var solution = Product.Create(line).CreateFactorGraph().Solve("jt", new SolverContext { MemoryBudgetBytes = 20 << 20 });
        Assert.Equal(SolveStatus.OutOfMemory, solution.Status);
        Assert.Contains(phrase, solution.Message, StringComparison.Ordinal);
        Assert.InRange(solution.Diagnostics["tableBytes"], 0, 20 << 20);
    }

    private static void AssertExact(FactorGraph graph, FactorGraphSolution solution)
    {
        var truth = new Enumeration(graph);
        truth.AssertMatchedBy(solution);
        if (truth.States.Count > 0)
        {
            var found = truth.States.Single(state => state.State.SequenceEqual(solution.MostProbable));
            Assert.Equal(truth.States.Max(state => state.LogWeight), found.LogWeight, 1e-9);
        }
    }

    private static void AssertSamplesFollowTheModel(FactorGraph graph, FactorGraphSolution solution)
    {
        Assert.Equal(solution.LogZ is null ? null : 2000, solution.Samples?.Count);
        foreach (var (factor, marginal) in graph.Factors.Zip(solution.FactorMarginals ?? []))
        {
            var counts = new double[marginal.Length];
            Assert.All(solution.Samples, sample => counts[Enumeration.Entry(factor, sample)] += 1.0 / 2000);
            Assert.All(marginal.Zip(counts), pair =>
                Assert.Equal(
                    pair.First,
                    pair.Second,
                    pair.First == 0 ? 0 : (5 * Math.Sqrt(Math.Abs(pair.First * (1 - pair.First)) / 2000)) + 0.001));
        }
    }

    private static void AssertEqualsExact(string line)
    {
        var instance = Product.Create(line);
        var (exact, expected) = instance.Solve("exact");
        var (solution, readouts) = instance.Solve("jt");
        Close.LogZ(exact.LogZ, solution);
        Assert.All(expected, readout => Close.Values(readout.Value, readouts[readout.Key]));
    }
}
