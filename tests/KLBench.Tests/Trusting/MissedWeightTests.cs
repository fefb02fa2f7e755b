using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Tests;

public class MissedWeightTests
{
    [Seeded(MaxTest = 150)]
    public void The_modes_alone_are_within_their_errors_or_give_none(SmallGraph random)
    {
        var graph = random.Loopy();
        if (PrunedGraph.Create(graph) is { VariableCount: > 0 } pruned
            && Survey(pruned) is { Status: SolveStatus.Converged } found)
        {
            var truth = new Enumeration(graph);
            Assert.Equal(truth.LogZ, found.LogZ.Value, Math.Max(0.02, 5 * found.LogZStandardError.Value));
            Close.Rows(truth.Marginals(), found.Marginals, 0.03);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(300)]
    public void A_tree_needs_no_luck_at_any_range(double spread)
    {
        int[][] scopes = [[0, 1], [1, 2, 3], [3, 4], [5, 1], [6, 7]];
        var graph = Graphs.Random([2, 3, 2, 4, 2, 3, 2, 2], scopes, spread * 5);
        Assert.Equal(new Enumeration(graph).LogZ, Survey(PrunedGraph.Create(graph)).LogZ.Value, 1e-9);
    }

    [Fact]
    public void Groups_that_switch_on_their_own_are_found_in_every_combination()
    {
        // Each group of twelve spins is all up or all down, and prefers up by 1 nat.
        const int Size = 12, Groups = 3;
        int[][] pairs = [.. Enumerable.Range(0, Groups)
            .SelectMany(group => Graphs.AllPairs(Size).Select(pair => Array.ConvertAll(pair, spin => (group * Size) + spin)))];
        double LogWeight(int[] states) => states[0] != states[1] ? -3 : states[0] / (Size * (Size - 1) / 2.0);
        var graph = Graphs.Of([.. Enumerable.Repeat(2, Groups * Size)], pairs, (_, states) => LogWeight(states));

        var found = Survey(PrunedGraph.Create(graph));

        Assert.Equal(SolveStatus.Converged, found.Status);
        Assert.Equal(Groups * Math.Log(1 + Math.E), found.LogZ.Value, 0.005);
        Assert.All(found.Marginals, marginal => Assert.Equal(Math.E / (1 + Math.E), marginal[1], 0.005));
    }

    [Fact]
    public void Small_groups_are_covered_in_more_combinations_than_the_search_would_follow()
    {
        // Ten groups of four spins that all but must agree, among weak ties of every spin with every other.
        const int Size = 4, Groups = 10, Count = Size * Groups;
        const double Weak = 0.002;
        int[][] pairs = Graphs.AllPairs(Count);
        double LogWeight(int[] pair, int[] states) =>
            (Weak * states[0] * states[1]) - (pair[0] / Size == pair[1] / Size && states[0] != states[1] ? 6 : 0);
        var graph = Graphs.Of([.. Enumerable.Repeat(2, Count)], pairs, (factor, states) => LogWeight(pairs[factor], states));

        var found = Survey(PrunedGraph.Create(graph));

        var z = Enumerable.Range(0, 1 << Groups).Select(up => Size * int.PopCount(up)).Sum(k => Math.Exp(Weak * k * (k - 1) / 2));
        Assert.Equal(SolveStatus.Converged, found.Status);
        Assert.Equal(Math.Log(z), found.LogZ.Value, 5 * found.LogZStandardError.Value);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Modes_that_mirror_each_other_behind_a_gate_are_both_found(int groups)
    {
        // A gate at 0 leaves its spins free, with a weight of 1 in all. At 1 they must match a pattern or its opposite.
        const int Size = 28;
        int[][] scopes = [.. Enumerable.Range(0, groups).Select(group => group * (Size + 1))
            .SelectMany(gate => Graphs.AllPairs(Size).Select(pair => new[] { gate, gate + 1 + pair[0], gate + 1 + pair[1] }))];
        double LogWeight(int[] scope, int[] states) => states[0] == 0 ? -2 * Math.Log(2) / (Size - 1)
            : states[1] == states[2] == (scope[1] % 3 == 0 == (scope[2] % 3 == 0)) ? 0 : -0.5;
        int[] sizes = [.. Enumerable.Repeat(2, groups * (Size + 1))];
        var graph = Graphs.Of(sizes, scopes, (at, states) => LogWeight(scopes[at], states));

        var found = Survey(PrunedGraph.Create(graph), effort: 5);

        Assert.Equal(SolveStatus.Converged, found.Status);
        Assert.Equal(groups * Math.Log(3), found.LogZ.Value, 0.01);
    }

    [Fact]
    public void A_small_mode_that_no_draw_is_in_counts_however_few_the_draws_are()
    {
        // Twelve spins that must agree. All down weighs 1, and all up 0.04.
        const int Count = 12;
        double LogWeight(int[] states) => states[0] != states[1] ? -3 : states[0] * Math.Log(0.04) / (Count * (Count - 1) / 2);
        var graph = Graphs.Of([.. Enumerable.Repeat(2, Count)], Graphs.AllPairs(Count), (_, states) => LogWeight(states));
        var down = new Probabilities([.. Enumerable.Range(0, 2 * Count).Select(at => 1.0 - (at % 2))], new double[2 * Count]);
        var own = new GraphEstimate(new Trust(0, 0.001, 16), down, Factors: null, Tolerance: 0.01);
        Draw[] draws = [.. Enumerable.Range(0, 64).Select(pass => new Draw(new int[Count], 0, pass))];

        var missed = new MissedWeight(PrunedGraph.Create(graph), own, draws, new Effort(new(), 1), new());

        Assert.Equal(Math.Log(1.04), missed.Amend(own).Trust.LogZ, 0.005);
    }

    [Fact]
    public void A_search_that_has_no_room_earns_no_error()
    {
        var pruned = PrunedGraph.Create(Graphs.Read("gate.uai"));
        var context = new SolverContext { MemoryBudgetBytes = 1000 };
        var shares = new Probabilities(pruned.Unary.Like<double>().Values, pruned.Unary.Like<double>().Values);
        var own = new GraphEstimate(new Trust(67.463, 0.007, 16), shares, Factors: null, Tolerance: 1);
        Assert.Null(new MissedWeight(pruned, own, [], new Effort(context, 1), context).Amend(own).Trust.StandardError);
    }

    [Fact]
    public void A_mode_that_the_sampler_finds_later_by_itself_counts_once()
    {
        // Twelve spins that must agree, so Z = 2. At first the sampler knows only that they can all be down.
        const int Count = 12;
        var graph = PrunedGraph.Create(
            Graphs.Of([.. Enumerable.Repeat(2, Count)], Graphs.AllPairs(Count), (_, states) => states[0] == states[1] ? 0 : -3));
        GraphEstimate Estimate(double up) => new(
            new Trust(-Math.Log(1 - up), 0.001, 16),
            new([.. Enumerable.Range(0, 2 * Count).Select(at => at % 2 == 1 ? up : 1 - up)], new double[2 * Count]),
            Factors: null,
            Tolerance: 0.01);
        Draw[] Draws(double up) =>
            [.. Enumerable.Range(0, 1000).Select(i => new Draw([.. Enumerable.Repeat(i < 1000 * up ? 1 : 0, Count)], 0, i % 16))];

        var missed = new MissedWeight(graph, Estimate(0), Draws(0), new Effort(new(), 1), new());
        Assert.Equal(Math.Log(2), missed.Amend(Estimate(0.5)).Trust.LogZ, 0.01);
        foreach (var up in new[] { 0.1, 0.5 })
        {
            missed.Review(Estimate(up), Draws(up));
            Assert.Equal(Math.Log(2), missed.Amend(Estimate(up)).Trust.LogZ, 0.01);
        }

        Assert.Null(missed.Amend(Estimate(0.5)).Trust.Doubt);
    }

    private static FactorGraphSolution Survey(PrunedGraph graph, double effort = 0.5) =>
        MissedWeight.Survey(graph, double.NegativeInfinity, new Effort(new(), effort), new())?.ToSolution(graph);
}
