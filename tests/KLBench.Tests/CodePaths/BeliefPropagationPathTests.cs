using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Tests;

public class BeliefPropagationPathTests
{
    private static readonly string[] Schedules = ["sequential", "parallel", "residual"];

    [Theory]
    [InlineData(2, 2)]
    [InlineData(2, 3)]
    [InlineData(3, 4)]
    [InlineData(4, 4)]
    [InlineData(5, 4)]
    [InlineData(7, 8)]
    [InlineData(9, 2)]
    [InlineData(13, 12)]
    public void Dense_pairs_of_any_width(int first, int second) =>
        AssertSweeps(Graphs.Random([first, second, first, second], Graphs.AllPairs(4), spread: 3));

    [Theory]
    [InlineData(2, 199.9)]
    [InlineData(2, 200.1)]
    [InlineData(2, double.PositiveInfinity)]
    [InlineData(5, 199.9)]
    [InlineData(5, 200.1)]
    [InlineData(5, double.PositiveInfinity)]
    public void Pairs_on_either_side_of_dense(int size, double spread) => Assert.All([0, 1], low => AssertSweeps(Graphs.Of(
        [size, size, size, size],
        Graphs.AllPairs(4),
        (factor, states) => factor % 2 == 0 && states[0] == low && states[1] == 0 ? -spread : -0.4 * factor * states[1])));

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void Factors_of_any_arity(int arity)
    {
        int[][] scopes =
            [.. Enumerable.Range(0, 6).Select(first => Enumerable.Range(first, arity).Select(at => at % 6).ToArray())];
        AssertSweeps(Graphs.Random([2, 3, 2, 2, 3, 2], scopes, spread: 2));
    }

    [Theory]
    [InlineData(600, false)]
    [InlineData(640, false)]
    [InlineData(650, true)]
    [InlineData(750, true)]
    [InlineData(50_000, true)]
    public void Doubles_give_way_to_wide_weights(double depth, bool isWide)
    {
        // Two factors pull variable 0 opposite ways, so its belief rests on the least entries of their messages.
        var random = new Random(1);
        var graph = Graphs.Of(
            [2, 3, 2],
            Graphs.Ring(3),
            (factor, states) => random.NextDouble() - ((factor, states) is (0, [0, _]) or (2, [_, 1]) ? depth : 0));
        var pruned = PrunedGraph.Create(graph);
        var messages = new Messages<Plain>(pruned, new HangingTrees(pruned));
        messages.UpdateInTurn([0, 1, 2], damping: 0);
        Assert.Equal(isWide, messages.HasUnderflowed);
        AssertFixedPoint(graph);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(12)]
    public void Dense_pairs_notice_a_belief_that_underflows(int pulls)
    {
        // Each pull is within the range of a dense pair, but four together are not within that of a double.
        int[][] scopes = [.. Enumerable.Repeat<int[]>([0, 1], 2 * pulls)];
        Assert.All([2, 3], size =>
        {
            var random = new Random(1);
            double LogWeight(int factor, int[] states) =>
                (0.1 * random.NextDouble()) - ((states[0] == 0) == (factor < pulls) ? 190 : 0);
            AssertFixedPoint(Graphs.Of([size, size], scopes, LogWeight));
        });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(8)]
    [InlineData(9)]
    public void Loops_of_any_length_with_trees_hanging_from_them(int length)
    {
        int[][] scopes = [.. Graphs.Ring(length), [0, length], [length, length + 1, length + 2], [length + 3, length + 4]];
        AssertFixedPoint(Graphs.Random([.. Enumerable.Repeat(3, length + 5)], scopes, spread: 2));
    }

    [Theory]
    [InlineData(15)]
    [InlineData(16)]
    [InlineData(17)]
    public void Pruning_decodes_small_tables_and_caches_large_ones(int size)
    {
        // One table serves two factors, with the other table decoded between them.
        var random = new Random(size);
        FactorTable Table(int rows) => FactorTable.Dense(
            [rows, 2],
            [.. Enumerable.Range(0, 2 * rows).Select(entry => entry % 5 < 2 ? double.NegativeInfinity : random.NextDouble())]);
        var (shared, other) = (Table(size), Table(7));
        var graph = new FactorGraph(
            [size, 2, 7, size], [new Factor([0, 1], shared), new Factor([2, 1], other), new Factor([3, 1], shared)]);
        FactorGraph[] cases =
            [graph, graph.WithEvidence([(0, 2)]), graph.WithEvidence([(1, 1), (3, 1)]), graph.WithEvidence([(0, 0)])];
        Assert.All(cases, observed => new Enumeration(observed).AssertMatchedBy(observed.Solve("bp")));
    }

    [Fact]
    public void Messages_that_fall_without_limit_are_held_at_a_floor()
    {
        // All four variables are equal, so each sweep multiplies the log messages.
        var graph = Graphs.Of(
            [2, 2, 2, 2], Graphs.AllPairs(4), (_, states) => states[0] == states[1] ? -states[0] : double.NegativeInfinity);
        var pruned = PrunedGraph.Create(graph);
        var trees = new HangingTrees(pruned);
        var messages = new Messages<Wide>(pruned, trees);
        for (var sweep = 0; sweep < 200; sweep++)
        {
            messages.UpdateInTurn(trees.Core, damping: 0);
        }

        Assert.Equal(-512 * Math.Log(2) * Math.Pow(2, 40), messages.Message(0)[1].Log(), 1e3);
        Assert.All(Schedules, schedule => Close.LogZ(0, graph.Solve($"bp:schedule={schedule},tolerance=1e-14")));
    }

    [Fact]
    public void Threads_change_nothing()
    {
        var graph = Product.Create("ising side=6").CreateFactorGraph();
        Assert.Equal(graph.Solve("bp").Marginals, graph.Solve("bp", new SolverContext { Threads = 2 }).Marginals);
    }

    /// <summary>Sweep for sweep, for a graph that is all core.</summary>
    private static void AssertSweeps(FactorGraph graph) => Assert.All([0, 0.3], damping =>
    {
        var solution = graph.Solve(FormattableString.Invariant($"bp:max-iterations=3,tolerance=0,damping={damping}"));
        var textbook = new TextbookBP(graph, sweeps: 3, damping);
        Close.Rows(textbook.Marginals, solution.Marginals, 1e-12);
        Assert.Equal(textbook.LogZ, solution.LogZ.Value, 1e-9);
    });

    private static void AssertFixedPoint(FactorGraph graph)
    {
        var textbook = new TextbookBP(graph, sweeps: 40);
        Assert.All(Schedules, schedule => textbook.AssertMatchedBy(graph.Solve($"bp:schedule={schedule},tolerance=1e-12"), 1e-6));
    }
}
