using KLBench.Inference;
using static KLBench.Tests.JunctionTreeModels;

namespace KLBench.Tests;

/// <summary>Both sides of every switch in a dense join, in doubles and in wide weights.</summary>
public class JunctionTreeDenseTests
{
    [Fact]
    public void Tiles_of_any_length_fill_vectors_and_their_tails() => Assert.All(Enumerable.Range(2, 17), length =>
        Assert.All(InBothRanges([3, length], "01 10"), run => run.AssertTook(CodePath.SeveralTiles, false)));

    [Theory]
    [InlineData(127, false)]
    [InlineData(128, true)]
    [InlineData(129, true)]
    public void A_result_is_cut_into_tiles_of_128_entries_or_more(int last, bool isCut) =>
        Assert.All(InBothRanges([2, 3, last], "012 210 12"), run => run.AssertTook(CodePath.SeveralTiles, isCut));

    [Theory]
    [InlineData(2, 127, 1)]
    [InlineData(2, 128, 2)]
    [InlineData(64, 128, 2)]
    [InlineData(65, 128, 1)]
    public void A_join_sums_several_variables_while_a_tile_is_left(int second, int last, int summed)
    {
        int[] sizes = [2, second, last];
        Assert.Equal(summed, JunctionTreeRun.PlanOf(RandomGraph(sizes, Scopes("012 20"))).Joins[0].SummedCount);
        InBothRanges(sizes, "012 20");
    }

    [Theory]
    [InlineData(9)]
    [InlineData(10)]
    [InlineData(25)]
    public void A_bucket_may_hold_more_tables_than_are_tried_as_partners(int tables)
    {
        int[][] scopes = [.. Enumerable.Range(0, tables).Select(table => new[] { 0, 1 + (table % 7) })];
        var graph = RandomGraph([3, 2, 3, 2, 4, 2, 5, 2], scopes);
        Assert.Equal(tables - 2, JunctionTreeRun.PlanOf(graph).Joins.Count(join => join.SummedCount == 0));
        JunctionTreeRun.InOrder(graph);
    }

    [Theory]
    [InlineData(255, false)]
    [InlineData(256, false)]
    [InlineData(257, true)]
    [InlineData(700, true)]
    public void Spread_tiles_are_cached_up_to_32768_entries(int runs, bool outgrows) =>
        Assert.All(InBothRanges([runs, 2, 64], "01 02"), run =>
            run.AssertTook(CodePath.SpreadTiles).AssertTook(CodePath.TilesOutgrowCache, outgrows));

    [Fact]
    public void An_evicted_tile_is_read_again() =>
        Assert.All(InBothRanges([300, 3, 8, 16], "02 013"), run =>
            run.AssertTook(CodePath.SeveralTiles | CodePath.TilesOutgrowCache));

    [SkippableFact]
    public void A_tile_may_be_longer_than_the_cache()
    {
        Lab.Slow();
        Assert.All(InBothRanges([2, 2, 32_771], "01 02"), run => run.AssertTook(CodePath.TilesOutgrowCache));
    }

    [Theory]
    [InlineData("3 27 25 129", false)]
    [InlineData("4 4 128 127", false)]
    [InlineData("4 4 128 128", true)]
    [InlineData("3 7 101 131", true)]
    public void A_join_is_shared_over_threads_from_262144_products(string sizes, bool isShared) =>
        Assert.All(InBothRanges(Numbers(sizes), "012 013 12"), run =>
            run.AssertTook(CodePath.SeveralPieces, isShared));

    [Theory]
    [InlineData("5 7 89 131", "012 03 12")]
    [InlineData("5 2 47 19 131", "0123 024 13")]
    [InlineData("50 45 131", "01 02")]
    public void Pieces_that_reach_the_same_entries_add_to_copies(string sizes, string scopes) =>
        Assert.All(InBothRanges(Numbers(sizes), scopes), run => run.AssertTook(CodePath.SeveralPieces | CodePath.MarginalCopies));

    [Theory]
    [InlineData(33, true)]
    [InlineData(34, false)]
    public void The_way_down_is_cut_by_terms_if_copies_would_cost_3_percent_of_the_work(int outer, bool isByTerms) =>
        Assert.All(InBothRanges([67, outer, 129], "01 02"), run => run
            .AssertTook(CodePath.SeveralPieces)
            .AssertTook(CodePath.FewerPiecesDown | CodePath.PiecesOfTerms, isByTerms)
            .AssertTook(CodePath.MarginalCopies, !isByTerms));

    [Theory]
    [InlineData(256)]
    [InlineData(257)]
    public void A_join_of_up_to_512_products_goes_entry_by_entry(int last)
    {
        var run = JunctionTreeRun.InOrder(RandomGraph([2, last / 16, 16 + (last % 16)], Scopes("01 02")));

        run.AssertTook(CodePath.SmallJoin).AssertTook(CodePath.SpreadTiles, last > 256);
    }

    /// <summary>Each table has a random half of a tile's variables, so its runs are spread and folded in every pattern.</summary>
    [Theory]
    [InlineData("8 2 2 2 2 2 2 2 2")]
    [InlineData("8 3 3 3 3 3")]
    [InlineData("9 2 5 3 2 4")]
    [InlineData("8 3 7 21")]
    [InlineData("11 2 17 9")]
    [InlineData("8 3 4 2 16")]
    public void Runs_are_gathered_in_every_pattern(string text)
    {
        var sizes = Numbers(text);
        var random = new Random(sizes.Length);
        var others = Enumerable.Range(1, sizes.Length - 1).ToArray();
        for (var trial = 0; trial < 6; trial++)
        {
            random.Shuffle(others);
            var cut = 1 + random.Next(others.Length - 1);
            int[][] scopes = [[0, .. others[..cut]], [0, .. others[Math.Max(1, cut - (trial % 2))..]]];

            JunctionTreeRun.InOrder(RandomGraph(sizes, scopes)).AssertTook(CodePath.GatheredTiles, Gather.IsSupported);
        }
    }

    [Theory]
    [InlineData(7, false)]
    [InlineData(8, true)]
    public void A_table_of_8_runs_or_more_is_gathered(int runs, bool isGathered) =>
        JunctionTreeRun.InOrder(RandomGraph([runs, 12, 12], Scopes("01 02")))
            .AssertTook(CodePath.SpreadTiles)
            .AssertTook(CodePath.GatheredTiles, isGathered && Gather.IsSupported);

    /// <summary>The first two tables are multiplied first, and their product meets the third.</summary>
    [Theory]
    [InlineData("2 45 45 2", false)]
    [InlineData("2 32 64 2", true)]
    [InlineData("2 32 64 8", true)]
    [InlineData("2 32 64 9", false)]
    public void A_product_of_4096_entries_is_fused_into_a_join_up_to_8_times_its_size(string sizes, bool isFused)
    {
        var runs = InBothRanges(Numbers(sizes), "01 02 0123");

        runs[0].AssertTook(CodePath.FusedProduct, isFused);
        runs[1].AssertTook(CodePath.FusedProduct, false);
    }

    [Theory]
    [InlineData(3, 0.1, true)]
    [InlineData(4, 0.1, true)]
    [InlineData(5, 0.1, true)]
    [InlineData(9, 0, true)]
    [InlineData(3, 0.3, false)]
    public void Up_to_four_tables_with_few_zeros_are_multiplied_at_once(int tables, double zeros, bool isFused)
    {
        var random = new Random(tables);
        int[][] scopes = [.. Enumerable.Repeat<int[]>([0, 1, 2], tables)];

        JunctionTreeRun.InOrder(RandomGraph([3, 40, 41], scopes, allows: (_, _) => random.NextDouble() >= zeros))
            .AssertTook(CodePath.FusedProduct, isFused);
    }

    /// <summary>A front of some binary variables moves along a band, so each table is made from the one before.</summary>
    [Theory]
    [InlineData(11, 30, false, false)]
    [InlineData(12, 30, true, false)]
    [InlineData(13, 40, true, true)]
    [InlineData(14, 75, true, true)]
    public void Large_cheap_tables_are_made_again_and_their_joins_regrouped(
        int front, int length, bool isRemade, bool isRegrouped)
    {
        int[][] scopes =
        [
            .. Enumerable.Range(0, length - 1).Select(first => new[] { first, first + 1 }),
            .. Enumerable.Range(0, length - front).Select(first => new[] { first, first + front }),
        ];
        var graph = RandomGraph([.. Enumerable.Repeat(2, length)], scopes);
        var plan = JunctionTreeRun.PlanOf(graph);

        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.Recomputed, isRemade).AssertTook(CodePath.Rescaled);
        Assert.Equal(isRegrouped, JoinTree.Arrange(plan).Max(join => join.Scope.Length) > plan.Width + 1);
    }

    [Fact]
    public void The_largest_joins_have_16_pieces_and_tables_of_megabytes()
    {
        var graph = RandomGraph([4, 37, 113, 137], Scopes("012 03"));
        var plan = JunctionTreeRun.PlanOf(graph);
        Assert.Equal(16, new Tiling(plan.Sizes, plan.Joins[0]).Pieces().Length);
        Assert.True(plan.SizeOf(plan.Joins[0].Kept) * sizeof(double) > 4 << 20);
        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.MarginalCopies);
    }

    [Theory]
    [InlineData(667, false)]
    [InlineData(668, true)]
    [InlineData(740, true)]
    public void A_table_is_wide_once_it_spans_1e290(double nats, bool isWide) =>
        JunctionTreeRun.InOrder(Opposed(nats)).AssertTook(CodePath.WideTable, isWide).AssertTook(CodePath.Narrowed);

    [Theory]
    [InlineData(313, false)]
    [InlineData(314, true)]
    [InlineData(380, true)]
    public void A_join_is_wide_once_its_products_span_1e272(double nats, bool isWide) =>
        JunctionTreeRun.InOrder(Opposed(nats)).AssertTook(CodePath.WideJoin, isWide).AssertTook(CodePath.WideTable, false);

    [Theory]
    [InlineData(20, false)]
    [InlineData(23, true)]
    [InlineData(300, true)]
    public void Doubles_are_scaled_up_once_they_fall_below_a_billionth(double nats, bool isRescaled) =>
        JunctionTreeRun.InOrder(Opposed(nats)).AssertTook(CodePath.Rescaled, isRescaled).AssertTook(CodePath.WideJoin, false);

    [Theory]
    [InlineData(14, false)]
    [InlineData(15, true)]
    [InlineData(600, true)]
    public void Doubles_are_scaled_down_once_they_pass_a_billion(int length, bool isRescaled)
    {
        // Each link multiplies the message by a little under 4.
        var random = new Random(1);
        int[][] links = [.. Enumerable.Range(0, length).Select(link => new[] { link, link + 1 })];
        var graph = Graph([.. Enumerable.Repeat(4, length + 1)], links, (_, _) => 0.05 * random.NextDouble());
        JunctionTreeRun.InOrder(graph).AssertTook(CodePath.Rescaled, isRescaled);
    }

    /// <summary>Two tables, each of which is small wherever the other is large, so that their small entries decide.</summary>
    private static FactorGraph Opposed(double nats)
    {
        var random = new Random(1);
        return Graph([2, 11], Scopes("01 01"), (factor, states) =>
            (0.1 * random.NextDouble()) - (states[0] == factor ? nats : 0));
    }

    private static JunctionTreeRun[] InBothRanges(int[] sizes, string scopes) =>
    [
        JunctionTreeRun.InOrder(RandomGraph(sizes, Scopes(scopes)))
            .AssertTook(CodePath.WideJoin | CodePath.SparseJoin | CodePath.MatrixProducts, false),
        JunctionTreeRun.InOrder(RandomGraph(sizes, Scopes(scopes), isWide: true)).AssertTook(CodePath.WideJoin),
    ];
}
