using KLBench.Problems.StagHunt;

namespace KLBench.Tests;

public class HuntEstimateTests
{
    [Seeded]
    public void The_sum_over_all_choices_is_Z(SmallHunt small)
    {
        var logZ = small.Enumerate().LogZ;
        Assert.Equal(logZ, new CountGraph(ProspectsOf(small), default).LogZ, 1e-9 * (1 + Math.Abs(logZ)));
    }

    [Seeded]
    public void Messages_are_exact_with_one_stag(SmallHunt small)
    {
        small = small with { Stags = [.. small.Stags.Take(1)] };
        var logZ = small.Enumerate().LogZ;
        Assert.Equal(logZ, -new StagMessages(ProspectsOf(small)).Ahead(0, 0, small.Hunters), 1e-9 * (1 + Math.Abs(logZ)));
    }

    [Seeded]
    public void Both_estimates_are_finite_in_any_state(SmallHunt small)
    {
        var prospects = ProspectsOf(small);
        int[] elsewhere = [.. small.Hunters.Select(cell => (cell + 2) % (small.Side * small.Side))];
        ICostEstimate[] estimates = [Pairings.Find(prospects, default), new StagMessages(prospects)];
        Assert.All(estimates, estimate => Assert.True(double.IsFinite(estimate.Ahead(0, 0, small.Hunters))));
        Assert.All(estimates, estimate => Assert.True(double.IsFinite(estimate.Ahead(small.Horizon - 1, 0, elsewhere))));
    }

    private static Prospects ProspectsOf(SmallHunt small)
    {
        var board = new Board(small.Side, small.Hunters, small.Stags, small.Hares);
        var hunt = new Hunt(board, small.Horizon, -10 / small.Lambda, -2 / small.Lambda);
        return new Prospects(hunt, new Walker(small.Side), default);
    }
}
