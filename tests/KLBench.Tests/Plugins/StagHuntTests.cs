namespace KLBench.Tests;

public class StagHuntTests
{
    [Seeded]
    public void Both_views_have_the_same_Z(SmallHunt hunt)
    {
        var instance = Product.Create(hunt.Line);
        Close.LogZ(new Enumeration(instance.CreateFactorGraph()).LogZ, instance.CreateChain().Solve());
    }

    [Seeded]
    public void The_decomposed_end_cost_equals_the_plain_one(SmallHunt hunt)
    {
        // Without the paths and their clamps, what is left is the end cost over every placing of the hunters.
        var graph = Product.Create((hunt with { Horizon = 1 }).Line).CreateFactorGraph();
        var starts = graph.Control.States[0];
        var endFactors = graph.Factors.Where(factor => !factor.Scope.ContainsAny(starts));
        var placings = new Enumeration(new FactorGraph(graph.Sizes, endFactors).WithEvidence(starts.Select(start => (start, 0))));

        Assert.Equal(Math.Pow(hunt.Side * hunt.Side, hunt.Hunters.Length), placings.States.Count);
        Assert.All(placings.States, placing =>
            Assert.Equal(-hunt.EndCost([.. graph.Control.States[1].Select(end => placing.State[end])]), placing.LogWeight, 1e-9));
    }

    [Seeded]
    public void Turning_or_mirroring_the_grid_keeps_Z(SmallHunt hunt)
    {
        var logZ = Product.Create(hunt.Line).CreateChain().Solve().LogZ;
        Close.LogZ(logZ, Product.Create(hunt.Map((row, column) => (column, hunt.Side - 1 - row)).Line).CreateChain().Solve());
        Close.LogZ(logZ, Product.Create(hunt.Map((row, column) => (row, hunt.Side - 1 - column)).Line).CreateChain().Solve());
    }

    [Fact]
    public void A_random_board_has_the_default_counts_on_distinct_cells_whatever_lambda_is()
    {
        var board = Board("M=5 N=25 lambda=1", seed: 3);
        Assert.Equal([5, 2, 10], board.Select(cells => cells.Length));
        Assert.Distinct(board.SelectMany(cells => cells));
        Assert.Equal(board, Board("M=5 side=5 lambda=0.1", seed: 3));
        Assert.NotEqual(board, Board("M=5 N=25", seed: 4));
    }

    [Fact]
    public void Random_pieces_avoid_the_given_ones() =>
        Assert.Equal(["0", "2", "3"], Board("side=2 hunters=1 stag-count=0 hare-count=3", seed: 0)[2].Order());

    private static string[][] Board(string settings, int seed)
    {
        var resolved = Product.Create($"stag-hunt {settings}", seed).Resolved;
        var lists = Product.Host.GetProblem("stag-hunt").Parameters.OfType<ListParameter>();
        return [.. lists.Select(list => resolved.GetText(list).Split(','))];
    }
}
