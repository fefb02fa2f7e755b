using KLBench.Differential;
using KLBench.Solvers.Exact;
using KLBench.Testing;
using Thresholds = KLBench.Solvers.Exact.Thresholds;

namespace KLBench.Tests;

/// <summary>Each size at which exact changes its code path, from both sides, against the plain version.</summary>
public class ExactPathTests
{
    private static readonly SolverContext PolicyOnly = new() { Wanted = Answers.LogZ | Answers.Policy };

    [Theory]
    [InlineData(127, 129)]
    [InlineData(128, 128)]
    [InlineData(113, 145)]
    [InlineData(128, 257)]
    [InlineData(25, 26, 27)]
    [InlineData(11, 12, 13, 11)]
    [InlineData(7, 7, 7, 7, 7)]
    [InlineData(5, 5, 5, 5, 6, 5)]
    public void Joint_states_on_both_sides_of_a_chunk(params int[] counts)
    {
        Check(Scattered(counts, spread: 3));
        Check(Scattered(counts, spread: 3000));
    }

    [Theory]
    [InlineData(31)]
    [InlineData(32)]
    [InlineData(33)]
    [InlineData(65)]
    [InlineData(4097)]
    public void Strides_on_both_sides_of_a_run(int stride)
    {
        Check(Scattered([9, stride], spread: 3));
        Check(Scattered([stride, 9], spread: 3));
    }

    /// <summary>Steps to neighbours make few diagonals. A state that none leads to has an empty row in the transpose.</summary>
    [Theory]
    [InlineData(2, 3)]
    [InlineData(3, 7)]
    [InlineData(5, 3, 2)]
    [InlineData(25, 25, 27)]
    [InlineData(9, 31, 31, 2)]
    [InlineData(3, 16_000)]
    [InlineData(2, 17_000)]
    public void Short_strides_are_summed_by_diagonals(params int[] counts)
    {
        static IEnumerable<(int, double)> Moves(int state) =>
            [(Math.Max(1, state - 2), Noise(state) / 3), (Math.Max(1, state), 0.2), (state + 1, Noise(state + 7) / 3)];
        static double Cost(int time, int[] states) => Noise(states.Aggregate(time / 3, (hash, state) => (31 * hash) + state));
        Check(new ListedChain(counts, horizon: 3, Moves, Cost));
    }

    /// <summary>Any rows can be covered by windows, however many that takes, so both forms are tried on any processor.</summary>
    [Theory]
    [InlineData(63, 3)]
    [InlineData(64, 3)]
    [InlineData(71, 64)]
    [InlineData(72, 66)]
    [InlineData(2049 + 64, 5)]
    public void Even_rows_as_windows_and_interleaved(int width, int moves)
    {
        foreach (var most in new[] { 0, 0.5, 1 })
        {
            var thresholds = new Thresholds { WindowsPerEntry = most };

            Check(Fan(width, moves, isEven: true), thresholds: thresholds);
            Check(Fan(width, moves, isEven: true), PolicyOnly, thresholds with { SkippingBytes = 0 });
        }
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0, true)]
    [InlineData(2, false)]
    [InlineData(900, false)]
    public void A_ring_as_windows_with_dead_ends_or_wide_weights(double lambda, bool hasGoal)
    {
        var ring = new Ring([3, 1, 0, 2, 0, 1, 0, 1], hasGoal ? [0, 2, 2, 0, 1, 0, 3, 0] : null, horizon: 11, lambda);
        var thresholds = new Thresholds { WindowsPerEntry = 1 };

        Check(ring, thresholds: thresholds);
        Check(ring, PolicyOnly, thresholds with { SkippingBytes = 0 });
    }

    /// <summary>A ring has two conditions for each stack, and over 64 are left to its list of moves.</summary>
    [Theory]
    [InlineData(2, 9)]
    [InlineData(5, 6)]
    [InlineData(8, 4)]
    [InlineData(11, 3)]
    [InlineData(17, 3)]
    [InlineData(32, 2)]
    [InlineData(33, 2)]
    public void Displacements_and_listed_moves_give_the_same(int stacks, int blocks)
    {
        int[] initial = [blocks - 1, .. new int[stacks - 2], 1];
        foreach (var goal in new[] { null, initial.Reverse().ToArray() })
        {
            var ring = new Ring(initial, goal, horizon: 6, lambda: 2);
            var listed = new WithoutDisplacements(ChainOf(ring));

            Check(ring, PolicyOnly);
            new Agreement(new PlainSolution(ring)).Check(listed, listed.Solve("exact", PolicyOnly));
        }
    }

    [Fact]
    public void Displacements_may_be_long_uneven_and_one_way()
    {
        (int[], double)[] moves = [([2, -1], 0.3), ([0, 3], 0.1), ([-4, 0], 0.25), ([0, 0], 0.05), ([9, 0], 0.1), ([2, -1], 0.2)];
        var chain = new Drifting([9, 14], moves);
        double Z(int time, int x, int y) => x is < 0 or >= 9 || y is < 0 or >= 14 ? 0 : Math.Exp(-chain.Cost(time, [x, y]))
            * (time == chain.Horizon ? 1 : moves.Sum(move => move.Item2 * Z(time + 1, x + move.Item1[0], y + move.Item1[1])));

        Close.LogZ(Math.Log(Z(0, 1, 2)), chain.Solve("exact"));
        Assert.Null(ChainHints.FindFault(chain));
        Assert.Contains("Displacements and ListMoves", ChainHints.FindFault(new Drifting([9, 14], moves, stated: moves[1..])));
    }

    [Fact]
    public void Every_length_of_a_vector_tail() =>
        Assert.All(Enumerable.Range(1, 17), count => Check(Scattered([3, count], spread: 3)));

    /// <summary>e^{−R} turns to logs at 690.8 nats, a message at 1,358.5, and exp leaves its direct form at 700.</summary>
    [Theory]
    [InlineData(0, 699.9)]
    [InlineData(0, 700.1)]
    [InlineData(0, 1350)]
    [InlineData(0, 1358.4)]
    [InlineData(0, 1358.6)]
    [InlineData(330, 0)]
    [InlineData(690.7, 0)]
    [InlineData(690.9, 0)]
    [InlineData(690.7, 1358.4)]
    public void Spans_on_both_sides_of_a_doubles_range(double running, double end)
    {
        // The best end is one that no move leads to, so the largest entry falls by the whole span in one step.
        static IEnumerable<(int, double)> Moves(int state) => [(1 + (state % 5), 0.5), (1 + (state * 3 % 6), 0.25)];
        double Cost(int time, int[] states) => time < 4 ? running * (states[^1] % 3) / 2 : states[^1] == 0 ? 0 : end;
        Check(new ListedChain([7], 4, Moves, Cost));
        Check(new ListedChain([7, 7], 4, Moves, Cost));
    }

    [Theory]
    [InlineData(1e-100)]
    [InlineData(1e-149)]
    [InlineData(1e-151)]
    [InlineData(1e-300)]
    public void Rare_moves_on_both_sides_of_underflow(double rare)
    {
        // Only rare moves reach the end, so the forward pass in doubles loses all the weight that matters.
        IEnumerable<(int, double)> Moves(int state) => [(state, 0.5), (state + 1, rare)];
        static double Cost(int time, int[] states) => time == 6 && states.Any(state => state != 4) ? double.PositiveInfinity : 0;
        Check(new ListedChain([5], 6, Moves, Cost));
        Check(new ListedChain([5, 5], 6, Moves, Cost));
    }

    /// <summary>Rows go four side by side, 2,048 to a block, 8 blocks to a piece of work and 32 to a batch.</summary>
    [Theory]
    [InlineData(4)]
    [InlineData(8)]
    [InlineData(2048)]
    [InlineData(16_384 - 2048)]
    [InlineData(16_384 - 2)]
    [InlineData(65_536)]
    public void Layers_of_the_search_on_both_sides_of_a_block(int width)
    {
        foreach (var step in new[] { -2, -1, 0, 1 })
        {
            var solution = Check(Fan(width + step, moves: 3, isEven: step % 2 == 0));

            Assert.Equal(width + step + 1, solution.Diagnostics["storedStates"]);
        }
    }

    [SkippableFact]
    public void Rows_that_fill_the_longest_arrays_of_an_arena()
    {
        Lab.Slow();
        Check(Fan(60_000, moves: 250, isEven: false));
    }

    /// <summary>Images are coded 16 at a time, as digits while (m + 1)ⁿ is below 2⁵³ and else by rank.</summary>
    [Theory]
    [InlineData(7, 5)]
    [InlineData(8, 5)]
    [InlineData(9, 4)]
    [InlineData(16, 3)]
    [InlineData(17, 3)]
    [InlineData(26, 3)]
    [InlineData(27, 3)]
    [InlineData(33, 2)]
    [InlineData(34, 2)]
    public void Symmetries_on_both_sides_of_a_batch_and_of_the_digit_code(int stacks, int blocks)
    {
        var initial = new int[stacks];
        (initial[^1], initial[2]) = (blocks - 1, 1);
        var ring = new Ring(initial, goal: null, horizon: 7, lambda: 2);

        Assert.Equal(2 * stacks, Check(ring, PolicyOnly).Diagnostics["symmetries"]);
        Assert.Equal(1, Check(ring).Diagnostics["symmetries"]);
    }

    [Theory]
    [InlineData(6, 720)]
    [InlineData(7, 720)]
    public void A_group_of_over_1024_symmetries_is_cut_down(int bits, int used)
    {
        // Only the number of bits that are set matters.
        IEnumerable<(int, double)> Moves(int set) =>
            new[] { (set - 1, (double)set / bits), (set + 1, 1 - ((double)set / bits)) }.Where(move => move.Item2 > 0);
        var lumped = new ListedChain([bits + 1], 9, Moves, (_, set) => Math.Sin(set[0]));

        var solution = new Bits(bits).Solve("exact", PolicyOnly);

        Assert.Equal(used, solution.Diagnostics["symmetries"]);
        Close.LogZ(new PlainSolution(lumped).LogZ, solution);
    }

    [Theory]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(23)]
    public void Skipped_messages_at_every_stride_and_remainder(int horizon)
    {
        var ring = new Ring([9, 8, 7, 5], goal: null, horizon, lambda: 3);
        double Stored(int coneStates) =>
            Check(ring, PolicyOnly, new Thresholds { SkippingBytes = 0, ConeStates = coneStates }).Diagnostics["storedMessages"];

        double[] stored = [.. new[] { 1, 10, 40, 120, 20_000 }.Select(Stored)];

        Assert.Equal(1 + horizon, stored[0]);
        Assert.Equal(1 + ((horizon + 7) / 8), stored[^1]);
        Assert.InRange(stored.Distinct().Count(), 4, 5);
        Assert.Equal(1 + horizon, Check(ring, PolicyOnly).Diagnostics["storedMessages"]);
    }

    [SkippableTheory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(3000, false)]
    [InlineData(3000, true)]
    public void Every_number_of_checkpoints_with_and_without_skipping(double spread, bool skips)
    {
        Lab.Slow();
        var problem = Scattered([25, 25], spread, horizon: 30);
        var (chain, agreement) = (problem.Chain, new Agreement(new PlainSolution(problem)));
        var solver = new ExactSolver { Thresholds = new Thresholds { SkippingBytes = 0 } };
        var stored = new HashSet<double>();
        for (var bytes = 400_000; bytes > 0; bytes -= 4000)
        {
            try
            {
                var context = (skips ? PolicyOnly : new SolverContext()) with { MemoryBudgetBytes = bytes };
                if (solver.Solve(chain, Arguments.None, context) is { Status: not SolveStatus.OutOfMemory } solution)
                {
                    agreement.Check(chain, solution);
                    stored.Add(solution.Diagnostics["storedMessages"]);
                }
            }
            catch (InsufficientMemoryException)
            {
                Assert.Equal(3000, spread);
            }
        }

        Assert.Equal(skips ? Enumerable.Range(6, 4) : Enumerable.Range(7, 25), stored.Select(count => (int)count).Order());
    }

    [Fact]
    public void Marginals_come_unasked_only_below_their_limit_of_work()
    {
        var ring = new Ring([3, 1, 2, 0, 1], goal: null, horizon: 9, lambda: 2);

        Assert.NotNull(Check(ring, thresholds: new Thresholds { MarginalWork = 1e6 }).Marginals);
        Assert.Null(Check(ring, thresholds: new Thresholds { MarginalWork = 1e3 }).Marginals);
    }

    [Fact]
    public void The_states_within_reach_of_a_hopeless_chain_are_probed_only_so_far()
    {
        var ring = new Ring([4, 4, 4, 4, 4, 4], goal: null, horizon: 3, lambda: 2);
        var context = PolicyOnly with { MemoryBudgetBytes = 200_000 };
        var found = (int)Check(ring, context).Diagnostics["storedStates"];

        Check(ring, context, new Thresholds { ProbedStates = found + 1 });
        var solver = new ExactSolver { Thresholds = new Thresholds { ProbedStates = found } };

        Assert.Equal(SolveStatus.OutOfMemory, solver.Solve(ChainOf(ring), Arguments.None, context).Status);
    }

    private static double Noise(int seed) => 1 - new Numerics.SeededRandom(seed).NextDouble();

    /// <summary>Moves that go anywhere, so that every chunk reads from the others.</summary>
    private static ListedChain Scattered(int[] counts, double spread, int horizon = 4) => new(
        counts,
        horizon,
        state => Enumerable.Range(1, 3).Select(move => ((int)(1e6 * Noise((3 * state) + move)), Noise(state + move) / 3)),
        (time, states) => spread * Noise(states.Aggregate(time / horizon, (hash, state) => (31 * hash) + state)));

    /// <summary>The start leads to a layer of states, which lead to each other.</summary>
    private static ListedChain Fan(int width, int moves, bool isEven) => new(
        [width + 1],
        horizon: 2,
        state => state == 0
            ? Enumerable.Range(1, width).Select(to => (to, 1.0 / width))
            : Enumerable.Range(0, moves - (state % 3))
                .Select(
                    move => (1 + (int)(width * (1 - Noise((state * moves) + move))), (isEven ? 1 : Noise(state + move)) / moves)),
        (_, states) => Noise(states[0]));

    private static Chain ChainOf(Definition problem) =>
        (problem as ListedChain)?.Chain ?? Product.Create(string.Join(' ', problem.Words(""))).CreateChain();

    private static ChainSolution Check(Definition problem, SolverContext context = null, Thresholds thresholds = null)
    {
        var (chain, agreement) = (ChainOf(problem), new Agreement(new PlainSolution(problem)));
        var solver = new ExactSolver { Thresholds = thresholds ?? new Thresholds() };
        context ??= new SolverContext();
        var alone = solver.Solve(chain, Arguments.None, context);
        var threaded = solver.Solve(chain, Arguments.None, context with { Threads = 2 });

        agreement.Check(chain, alone);
        agreement.Check(chain, threaded);
        Assert.Equal(alone.LogZ, threaded.LogZ);
        Assert.True(Flat(alone).SequenceEqual(Flat(threaded)));
        return alone;
    }

    private static IEnumerable<double> Flat(ChainSolution solution) =>
        (solution.Marginals ?? []).SelectMany(slice => slice).SelectMany(row => row);
}
