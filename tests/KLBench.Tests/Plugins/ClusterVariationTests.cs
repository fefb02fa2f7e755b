using KLBench.Formats;
using KLBench.Numerics;
using KLBench.Solvers.ClusterVariation;

namespace KLBench.Tests;

public class ClusterVariationTests
{
    private static readonly string[] ClusterSpecs = ["cvm", "cvm:clusters=bethe", "cvm:clusters=loops"];

    [Theory]
    [InlineData("two-stacks", -2.31832)]
    [InlineData("entropy-4-4", -10.16787)]
    [InlineData("entropy-4-8", -68.29554)]
    [InlineData("goal-6-8", -20.7211)]
    [InlineData("entropy-6-12", -144.3884)]
    public void Reaches_the_free_energy_that_libDAI_reaches(string name, double logZ)
    {
        var solution = Reference.Named(name).Instance.CreateFactorGraph().Solve("cvm");
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(logZ, solution.LogZ.Value, 1e-3);
    }

    [SkippableTheory]
    [InlineData("double-loop")]
    [InlineData("single-loop")]
    public void Loops_of_four_give_the_value_that_libDAI_gives(string method)
    {
        var graph = ModelFile.Read(Path.Combine(Corpus.Folder(), "fg", "testfast.fg")).Graph;
        Assert.Equal(14.3282215, graph.Solve($"cvm:clusters=loops,loop-length=4,method={method}").LogZ.Value, 1e-6);
    }

    [Seeded]
    public void The_free_energy_never_rises(SmallGraph random) =>
        Assert.All(ClusterSpecs, spec => AssertFalls(random.Loopy(), spec));

    [Seeded]
    public void The_free_energy_never_rises_on_the_ring(SmallRing ring) =>
        AssertFalls(Product.Create(ring.Line).CreateFactorGraph(), "cvm");

    [Seeded]
    public void Mobius_numbers_sum_to_one_over_the_regions_that_hold_a_variable(SmallGraph random)
    {
        var graph = PrunedGraph.Create(random.Loopy(zeroShare: 0));
        foreach (var choice in new[] { ClusterChoice.Minimal, ClusterChoice.Bethe, ClusterChoice.Loops })
        {
            var (outer, inner) = RegionGraph.Create(graph, choice, loopLength: 3, CancellationToken.None);
            (int[] Variables, int Count)[] regions =
                [.. outer.Select(cluster => (cluster.Variables, 1)), .. inner.Select(region => (region.Variables, region.Count))];
            Assert.All(Enumerable.Range(0, graph.VariableCount), variable =>
                Assert.Equal(1, regions.Where(region => region.Variables.Contains(variable)).Sum(region => region.Count)));

            var overlaps =
                regions.SelectMany(first => regions.Select(second => first.Variables.Intersect(second.Variables).ToArray()));
            Assert.All(overlaps.Where(overlap => overlap.Length > 0 && choice != ClusterChoice.Bethe), overlap =>
                Assert.Contains(regions, region => region.Variables.SequenceEqual(overlap)));
        }
    }

    [Seeded]
    public void Is_exact_on_trees(SmallGraph random) =>
        Assert.All(ClusterSpecs, spec => new Enumeration(random.Forest()).AssertMatchedBy(random.Forest().Solve(spec), 1e-6));

    [Seeded(MaxTest = 30)]
    public void Is_exact_when_its_regions_form_a_tree(SmallGraph random)
    {
        // A ladder has loops, but its squares form a chain.
        var weights = new Random(random.Seed);
        var builder = new FactorGraphBuilder();
        var variables = builder.AddVariables(8, 2);
        foreach (var (first, second) in variables.SelectMany(at => new[] { (at, at + 2), (at, at % 2 == 0 ? at + 1 : 8) })
            .Where(pair => pair.Item2 < 8))
        {
            builder.AddFactor(
                FactorTable.Dense([2, 2], [.. Enumerable.Range(0, 4).Select(_ => 3 * weights.NextDouble())]), first, second);
        }

        var truth = new Enumeration(builder.Build());
        truth.AssertMatchedBy(builder.Build().Solve("cvm:clusters=loops"), 1e-6);
        truth.AssertMatchedBy(builder.Build().Solve("cvm:clusters=loops,method=single-loop,tolerance=1e-9"), 1e-6);
    }

    [Seeded]
    public void A_converged_BP_answer_is_a_stationary_point_of_the_Bethe_CVM(SmallGraph random)
    {
        var graph = random.Loopy(spread: 1.5, zeroShare: 0);
        var bp = graph.Solve("bp:tolerance=1e-10,damping=0.3");
        var step = graph.Solve("cvm:clusters=bethe,perturbation=0,max-iterations=1", new SolverContext { WarmStart = bp });
        Assert.Equal(SolveStatus.Converged, bp.Status);
        Assert.Equal(bp.LogZ.Value, step.LogZ.Value, 1e-7);
        Close.Rows(bp.Marginals, step.Marginals, 1e-4);
    }

    [Fact]
    public void A_perturbation_leaves_a_symmetric_saddle()
    {
        var graph = Product.Create("ising side=6 coupling=2 field=0 kind=attractive").CreateFactorGraph();
        Assert.Equal(0.5, graph.Solve("cvm:perturbation=0").Marginals[0][0], 1e-9);
        Assert.True(graph.Solve("cvm").LogZ > graph.Solve("cvm:perturbation=0").LogZ + 1);
        Assert.Equal(graph.Solve("cvm").Marginals, graph.Solve("cvm").Marginals);
    }

    [Fact]
    public void A_warm_start_saves_steps()
    {
        var graph = Reference.Named("entropy-4-8").Instance.CreateFactorGraph();
        var cold = graph.Solve("cvm");
        Assert.True(graph.Solve("cvm", new SolverContext { WarmStart = cold }).Iterations < cold.Iterations);
    }

    [Fact]
    public void The_problems_clusters_come_nearer_than_the_minimal_ones()
    {
        var reference = Reference.Named("entropy-4-4");
        double Error(string spec) =>
            Math.Abs(reference.Instance.CreateFactorGraph().Solve(spec).LogZ.Value - reference.LogZ.Value);
        Assert.True(Error("cvm:clusters=problem") < Error("cvm"));
        Assert.Equal(SolveStatus.Unsupported, Product.Create("ising").CreateFactorGraph().Solve("cvm:clusters=problem").Status);
    }

    [Fact]
    public void Proves_a_goal_out_of_reach() => Reference.Named("goal-out-of-reach").AssertMatchedBy("cvm", 0);

    private static void AssertFalls(FactorGraph graph, string spec)
    {
        var trace = new List<TracePoint>();
        var solution = graph.Solve(spec, new SolverContext { Trace = trace.Add });
        Soundness.Assert(graph, solution);
        Assert.True(solution.Status != SolveStatus.NotConverged, solution.Message);
        foreach (var (before, after) in trace.Zip(trace.Skip(1)))
        {
            Assert.True(after.LogZ >= before.LogZ - (1e-9 * (1 + Math.Abs(before.LogZ.Value))), $"{before} then {after}");
            Assert.True(after.InnerIterations > before.InnerIterations);
        }
    }
}
