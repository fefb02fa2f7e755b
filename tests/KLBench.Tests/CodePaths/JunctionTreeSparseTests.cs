using KLBench.Inference;
using KLBench.Solvers.JunctionTree;
using static KLBench.Tests.JunctionTreeModels;

namespace KLBench.Tests;

/// <summary>Both sides of every switch that zeros or the memory budget decide.</summary>
public class JunctionTreeSparseTests
{
    [Theory]
    [InlineData(11, false)]
    [InlineData(12, false)]
    [InlineData(13, true)]
    public void A_factor_is_stored_sparsely_below_one_entry_in_12(int size, bool isSparse)
    {
        var graph = RandomGraph([size, size], Scopes("01 10"), allows: (factor, states) => factor == 1 || states[0] == states[1]);
        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.SparseLeaf, isSparse).AssertTook(CodePath.ToDense, isSparse);
    }

    [Theory]
    [InlineData(6, false, false)]
    [InlineData(7, false, true)]
    [InlineData(6, true, false)]
    [InlineData(7, true, true)]
    public void A_join_is_sparse_once_that_visits_a_twelfth_of_the_entries(int size, bool isWide, bool isSparse)
    {
        // The first join has size³ joint states, against 3 · size for the two tables' entries and their products.
        var graph = RandomGraph([size, size, size], Scopes("01 02"), isWide, (_, states) => states[0] == states[1]);
        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.SparseJoin | CodePath.ToSparse, isSparse);
    }

    [Theory]
    [InlineData(2, 63, 63)]
    [InlineData(2, 64, 64)]
    [InlineData(2, 65, 65)]
    [InlineData(3, 32, 64)]
    [InlineData(5, 22, 66)]
    [InlineData(4, 64, 128)]
    [InlineData(5, 43, 129)]
    public void Keys_grow_past_64_bits_and_past_128(int size, int count, int bits)
    {
        // Each variable is one more than the one before, modulo its size. The last is free, and has a key's lowest bits.
        var scopes = AllPairs(count);
        bool IsAllowed(int[] pair, int[] states) => pair[1] == count - 1 || (states[0] + pair[1] - pair[0]) % size == states[1];
        var random = new Random(count);
        var graph = Graph([.. Enumerable.Repeat(size, count)], scopes, (factor, states) =>
            IsAllowed(scopes[factor], states) ? 0.1 * random.NextDouble() : Zero);
        var plan = JunctionTreeRun.PlanOf(graph);
        Assert.Equal(bits, new BitFields(plan.Sizes, plan.Joins).TotalBits);
        JunctionTreeRun.InOrder(Hinted(graph, Enumerable.Range(0, count)), JunctionTreeTruth.ByEnumeration(graph))
            .AssertTook(CodePath.SparseJoin | CodePath.ToSparse | CodePath.ToDense)
            .AssertTook(CodePath.Keys128, bits is > 64 and <= 128)
            .AssertTook(CodePath.KeysOfAnyLength, bits > 128);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(4, true)]
    public void The_index_of_keys_grows_when_a_result_is_longer_than_expected(int band, bool grows)
    {
        // Each state of the first variable goes with a band of states of the second, and with a scattered few of the third.
        var graph = RandomGraph([61, 61, 61], Scopes("01 02"), allows: (factor, states) =>
            ((states[0] * (1 + (6 * factor))) + states[1]) % 61 < band);
        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.SparseJoin).AssertTook(CodePath.IndexGrown, grows);
    }

    [Theory]
    [InlineData(511, false)]
    [InlineData(512, true)]
    public void Arrays_are_used_again_from_1024_entries(int size, bool isReused)
    {
        // The zeros would show a stale entry.
        var graph = RandomGraph([2, size], Scopes("01 10"), allows: (factor, states) => states[1 - factor] % 3 != states[factor]);
        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.ArrayReused, isReused);
    }

    [Theory]
    [InlineData(1 << 30, false)]
    [InlineData(1 << 20, true)]
    public void A_join_turns_sparse_if_its_dense_result_would_not_fit(int budget, bool isSparse)
    {
        // The tables are 3/8 full, which makes a dense join quicker. Its result would take 2.9 MB, but few entries agree.
        var graph = RandomGraph([2, 300, 300, 4], Scopes("031 032"), allows: (factor, states) =>
            states[2] == 0 || (states[0] == factor && states[1] < 3));
        JunctionTreeRun.InOrder(graph, budget: budget).AssertTook(CodePath.SparseToSaveMemory, isSparse);
    }

    [Fact]
    public void The_least_budget_gives_the_truth_and_a_smaller_one_a_refusal()
    {
        // With so many zeros the solver tries, whatever its estimate says.
        var graph = RandomGraph([3, 40, 41, 43], Scopes("012 03 13"), allows: (factor, states) =>
            factor < 2 || states.Sum() % 3 == 0);
        var roomy = JunctionTreeRun.InOrder(graph).AssertTook(CodePath.GarbageCollected, false);
        var needed = (long)roomy.Solution.Diagnostics["tableBytes"];
        JunctionTreeRun.InOrder(graph, budget: needed).AssertTook(CodePath.GarbageCollected);
        Assert.All(new[] { needed / 100, needed / 2, needed - 1 }, budget =>
        {
            var query = new Query(new SolverContext { MemoryBudgetBytes = budget }, WantsMostProbable: true, SampleCount: 1000);
            var solution = JunctionTreeSolver.Attempt(JunctionTreeRun.PlanOf(graph), query);
            Assert.True(solution is { Status: SolveStatus.OutOfMemory, IsExact: false, LogZ: null });
        });
    }
}
