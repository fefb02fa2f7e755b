using KLBench.Numerics;
using KLBench.Solvers.Gibbs;

namespace KLBench.Tests;

public class GibbsPathTests
{
    private const string Quick = "gibbs:probability-error=0.02,log-z-error=0.1";

    private static readonly FactorGraph Small = Graphs.Random([2, 3, 2, 3, 2], Graphs.AllPairs(5), spread: 1.5);

    [Theory]
    [InlineData("blocks=single")]
    [InlineData("blocks=graph")]
    [InlineData("chains=2")]
    [InlineData("chains=17")]
    [InlineData("temperatures=2")]
    [InlineData("temperatures=3")]
    [InlineData("temperatures=64")]
    public void Blocks_chains_and_levels(string setting) => AssertRight(Small, Small.Solve($"{Quick},{setting}"));

    [Theory]
    [InlineData(2, 1)]
    [InlineData(3, 1)]
    [InlineData(4, 1)]
    [InlineData(5, 1)]
    [InlineData(3, 400)]
    public void Single_sites_of_any_size_and_range(int size, double depth)
    {
        var random = new Random(size);
        var graph = Graphs.Of(
            [size, 2, size, size],
            Graphs.AllPairs(4),
            (_, states) => random.NextDouble() - (states is [1, 1] ? depth : 0));
        var solution = graph.Solve("gibbs:blocks=single,temperatures=1");
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Close.Rows(new Enumeration(graph).Marginals(), solution.Marginals, 0.02);
    }

    [Fact]
    public void There_is_no_log_Z_before_states_have_crossed_the_ladder()
    {
        // A state needs 63 sweeps to cross, and the first nine rounds are shorter or have no ladder.
        var points = new List<TracePoint>();
        Small.Solve("gibbs:temperatures=64,max-iterations=16", new SolverContext { Trace = points.Add });
        Assert.All(points.Take(9), point => Assert.Null(point.LogZ));
        Assert.NotNull(points[^1].LogZ);
    }

    [SkippableFact]
    public void Costly_blocks_give_way_to_one_for_the_whole_graph()
    {
        Lab.Slow();
        var ring = Product.Create("blocks-world initial=0,0,2,2,0,0,1 T=12 lambda=0.3");
        var solution = ring.CreateFactorGraph().Solve("gibbs");
        Assert.Equal((SolveStatus.Converged, 1), (solution.Status, solution.Diagnostics["blocks"]));
        Assert.Equal(ring.CreateChain().Solve().LogZ.Value, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Fact]
    public void It_has_marginals_however_early_it_is_stopped()
    {
        using var stop = new CancellationTokenSource();
        var solution = Small.Solve("gibbs", new SolverContext { Cancellation = stop.Token, Trace = _ => stop.Cancel() });
        Assert.Equal((SolveStatus.Timeout, 2, null), (solution.Status, solution.Iterations, solution.LogZ));
        Assert.All(solution.Marginals, marginal => Assert.Equal(1, marginal.Sum(), 1e-12));
    }

    [Fact]
    public void One_level_gives_marginals_and_no_log_Z()
    {
        var solution = Small.Solve("gibbs:temperatures=1");
        Assert.Equal((SolveStatus.Converged, null), (solution.Status, solution.LogZ));
        Close.Rows(new Enumeration(Small).Marginals(), solution.Marginals, 0.02);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1e-14, 1)]
    [InlineData(1e-11, 2)]
    public void Flat_weights_need_one_level(double spread, int levels)
    {
        var graph = Colouring(5, spread);
        var solution = graph.Solve(Quick);
        Assert.Equal(levels, solution.Diagnostics["temperatures"]);
        AssertRight(graph, solution);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(900)]
    public void Hanging_trees_are_summed_out_at_any_range(double depth) => Assert.All([2, 3], (int factors) =>
    {
        // With two factors of the ring it is a forest.
        var random = new Random(1);
        int[][] scopes = [[0, 3], [0, 4, 5], .. Graphs.Ring(3).Take(factors)];
        var graph = Graphs.Of(
            [2, 2, 2, 3, 2, 2],
            scopes,
            (factor, states) => random.NextDouble() - (states[0] == factor && factor < 2 ? depth : 0));
        AssertRight(graph, graph.Solve(Quick));
    });

    [Theory]
    [InlineData(16, 16)]
    [InlineData(31, 16)]
    [InlineData(32, 32)]
    [InlineData(511, 496)]
    [InlineData(1023, 512)]
    [InlineData(1024, 1024)]
    [InlineData(4096, 4096)]
    public void Batches_shrink_to_a_limit_and_merge_as_the_chains_double(int limit, int sweeps)
    {
        var solution = Small.Solve($"gibbs:max-iterations={limit},probability-error=0");
        Assert.Equal((sweeps, sweeps > 32), (solution.Iterations, solution.LogZStandardError is not null));
        if (sweeps > 32)
        {
            AssertWithinErrors(Small, solution);
        }
    }

    [Fact]
    public void The_cache_of_lattices_is_emptied_when_memory_is_short()
    {
        // The chains' counts take 34,304 bytes, and leave each chain room for about four lattices.
        var tight = Small.Solve(Quick, new SolverContext { MemoryBudgetBytes = 36_000 });
        AssertRight(Small, tight);
        Assert.Equal(Small.Solve(Quick).Marginals, tight.Marginals);
        Assert.Throws<InsufficientMemoryException>(() => Small.Solve(Quick, new SolverContext { MemoryBudgetBytes = 34_000 }));
    }

    [SkippableTheory]
    [InlineData(3, false, 3)]
    [InlineData(4, false, 2)]
    [InlineData(8, false, 1)]
    [InlineData(8, true, 3)]
    [InlineData(20, true, 2)]
    [InlineData(75, true, 1)]
    public void Blocks_grow_to_60_arcs_or_to_5000_among_zeros(int size, bool hasZeros, int largest)
    {
        Lab.Slow();

        // Without zeros, only weights that are too far apart for single draws need a block.
        var alike = hasZeros ? double.NegativeInfinity : -400;
        var graph = Graphs.Of(
            [size, size, size],
            Graphs.Ring(3),
            (factor, states) => states[0] == states[1] ? alike : factor == 0 && states[0] == 0 ? 1 : 0);
        var routes = new BlockChooser(CoreOf(graph), [0, 1, Math.Min(2, size - 1)], default).Choose(BlockChoice.Graph).Routes;
        Assert.Equal(largest, routes.Max(route => 3 - route.Boundary.Length));

        // Variable 0 has one state of weight e, and by symmetry each state leaves the others as many ways.
        var solution = graph.Solve(Quick);
        var ways = (size - 1) * (size - 2);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(Math.Log((Math.E + size - 1) * ways), solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
    }

    [Theory]
    [InlineData(99, 1)]
    [InlineData(100, 3)]
    public void A_hinted_block_of_over_a_million_arcs_is_replaced(int size, int blocks)
    {
        // The whole ring takes size² + size³ + size² arcs.
        var ring = Graphs.Of([size, size, size], Graphs.Ring(3), (_, _) => 0);
        var graph = new FactorGraph(ring.Sizes, ring.Factors) { SamplingBlocks = [[0, 1, 2]] };
        Assert.Equal(blocks, new BlockChooser(CoreOf(graph), [0, 0, 0], default).Choose(BlockChoice.Problem).Count);
    }

    [Fact]
    public void A_block_is_left_as_it_is_where_its_lattice_is_too_large()
    {
        // The block of variables 0 and 1 is too large only while variable 2 is in state 0, which rules nothing out.
        var random = new Random(1);
        var graph = Graphs.Of(
            [3, 3, 2],
            Graphs.Ring(3),
            (factor, states) => (factor, states) is (1, [2, 1]) ? double.NegativeInfinity : random.NextDouble());
        var core = CoreOf(graph);
        Route[] routes = [Route.Through(core, [0, 1]), Route.Through(core, [1]), Route.Through(core, [2])];
        Assert.Null(Lattice.Build(routes[0], [0, 0, 0], mostArcs: 14, (new Frontier(), [])));
        Assert.NotNull(Lattice.Build(routes[0], [0, 0, 1], mostArcs: 14, (new Frontier(), [])));

        var moves = new Moves(routes, new Sites(core, []));
        var chain = new MarkovChain(core, moves, Walker.At(core, [0, 0, 0]), new SeededRandom(1), cacheBytes: 1e6, mostArcs: 14);
        double[][] visits = [new double[3], new double[3], new double[2]];
        for (var sweep = 0; sweep < 200_000; sweep++)
        {
            chain.Sweep(default);
            Array.ForEach([0, 1, 2], variable => visits[variable][chain.Walkers[0].States[variable]] += 1.0 / 200_000);
        }

        Close.Rows(new Enumeration(graph).Marginals(), visits, 0.02);
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(8, false)]
    [InlineData(9, true)]
    public void A_beam_is_exact_if_it_fits_and_unbiased_if_not(int width, bool fits)
    {
        // The frontier of a ring is two variables, and there are 2⁶ + 2 ways to colour this one.
        var core = CoreOf(Colouring(6, 0));
        var route = new Route(core, core.Trees.CoreVariables, core.Trees.Core);
        var lookahead = new Lookahead(core, route, default);
        Beam[] beams = [.. Enumerable.Range(0, 2000).Select(seed => new Beam(route, lookahead, width, 6, new(seed), default))];
        double[] counts = [.. beams.Select(beam => beam.Count.ToDouble())];
        var error = Math.Sqrt(counts.Average(count => Math.Pow(count - counts.Average(), 2)) / counts.Length);
        Assert.Equal(fits, beams[0].IsExhaustive);
        Assert.Equal(66, counts.Average(), (4 * error) + 1e-9);
    }

    [Theory]
    [InlineData(12_000, false)]
    [InlineData(13_000, true)]
    public void The_model_count_takes_many_beams_when_memory_is_short(long bytes, bool isExhaustive)
    {
        var modelCount = new ModelCount(CoreOf(Colouring(6, 0)), startCount: 4, new SolverContext { MemoryBudgetBytes = bytes });
        Assert.Equal(isExhaustive, modelCount.IsExhaustive);
        Assert.Equal(Math.Log(66), modelCount.LogCount, 1e-12);
    }

    [SkippableFact]
    public void The_model_count_thins_a_large_frontier_alike_on_one_and_two_threads()
    {
        Lab.Slow();

        // 4 colours on a complete bipartite graph: one side uses exactly k of them, and the other any of the rest.
        const int Side = 12;
        int[][] edges = [.. Graphs.JointStates([Side, Side]).Select(ends => new[] { ends[0], Side + ends[1] })];
        var core = CoreOf(Graphs.Of(
            [.. Enumerable.Repeat(4, 2 * Side)], edges, (_, states) => states[0] == states[1] ? double.NegativeInfinity : 0));
        var (two, three) = (Math.Pow(2, Side), Math.Pow(3, Side));
        var count = (4 * three) + (6 * (two - 2) * two) + (4 * (three - (3 * two) + 3));
        ModelCount[] counts =
            [.. Enumerable.Range(1, 2).Select(threads => new ModelCount(core, 4, new SolverContext { Threads = threads }))];
        Assert.False(counts[0].IsExhaustive);
        Assert.Equal(Math.Log(count), counts[0].LogCount, 4 * counts[0].LogCountError);
        Assert.Equal(counts[0].Marginals.Values, counts[1].Marginals.Values);
    }

    [Fact]
    public void Threads_change_nothing()
    {
        var (one, two) = (Small.Solve(Quick), Small.Solve(Quick, new SolverContext { Threads = 2 }));
        Assert.Equal(one.LogZ, two.LogZ);
        Assert.Equal(one.Marginals, two.Marginals);
    }

    private static Core CoreOf(FactorGraph graph) => new(PrunedGraph.Create(graph), sumOutTrees: true);

    /// <summary>A ring on which neighbours take different ones of three colours.</summary>
    private static FactorGraph Colouring(int count, double spread) => Graphs.Of(
        [.. Enumerable.Repeat(3, count)],
        Graphs.Ring(count),
        (_, states) => states[0] == states[1] ? double.NegativeInfinity : spread * states[0]);

    private static void AssertRight(FactorGraph graph, FactorGraphSolution solution)
    {
        Assert.True(solution.Status == SolveStatus.Converged, solution.Message);
        AssertWithinErrors(graph, solution);
    }

    private static void AssertWithinErrors(FactorGraph graph, FactorGraphSolution solution)
    {
        var truth = new Enumeration(graph);
        Assert.Equal(truth.LogZ, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
        var entries = truth.Marginals().SelectMany(row => row)
            .Zip(solution.Marginals.SelectMany(row => row), solution.MarginalStandardErrors.SelectMany(row => row));
        Assert.All(entries, entry => Assert.Equal(entry.First, entry.Second, 4 * entry.Third));
    }
}
