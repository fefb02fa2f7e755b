using KLBench.Problems.BlocksWorld;

namespace KLBench.Tests;

public class BlocksWorldTests
{
    [Seeded]
    public void Both_views_have_the_same_Z(SmallRing ring)
    {
        var instance = Product.Create(ring.Line);
        Close.LogZ(new Enumeration(instance.CreateFactorGraph()).LogZ, instance.CreateChain().Solve());
    }

    [Seeded]
    public void Turning_or_mirroring_the_ring_keeps_Z(SmallRing ring)
    {
        var logZ = Product.Create(ring.Line).CreateChain().Solve().LogZ;
        Close.LogZ(logZ, Product.Create(ring.Map(heights => [.. heights[1..], heights[0]]).Line).CreateChain().Solve());
        Close.LogZ(logZ, Product.Create(ring.Map(heights => [.. heights.Reverse()]).Line).CreateChain().Solve());
    }

    [Seeded]
    public void The_distance_says_whether_the_goal_is_in_reach(SmallRing ring)
    {
        var isInReach = ring.Goal is null || Ring.Distance(ring.Initial, ring.Goal) <= ring.Horizon;
        Assert.Equal(double.IsFinite(ring.Enumerate().LogZ), isInReach);
    }

    /// <summary>Up to 16 stacks are measured in one vector, and moves of 8 to 16 are copied in two.</summary>
    [Theory]
    [InlineData(2, 7)]
    [InlineData(7, 4)]
    [InlineData(8, 4)]
    [InlineData(11, 4)]
    [InlineData(16, 3)]
    [InlineData(17, 3)]
    public void The_distance_is_that_of_a_breadth_first_search(int stacks, int blocks)
    {
        var (stacker, moves) = (new Stacker(stacks, blocks), new MoveList());
        int[] goal = [blocks - 1, .. new int[stacks - 2], 1];
        HashSet<string> seen = [string.Join(',', goal)];
        var open = new Queue<(int[] State, int Distance)>([(goal, 0)]);
        while (open.TryDequeue(out var next))
        {
            Assert.Equal(next.Distance, Ring.Distance(next.State, goal));
            moves.Load(stacker, 0, next.State);
            foreach (var target in Enumerable.Range(0, moves.Count).Select(move => moves.Target(move).ToArray()))
            {
                if (seen.Add(string.Join(',', target)))
                {
                    open.Enqueue((target, next.Distance + 1));
                }
            }
        }

        Assert.Equal(stacker.StateCount, seen.Count);
    }

    [Fact]
    public void Ranks_count_every_state_once()
    {
        var stacker = new Stacker(stacks: 5, blocks: 6);
        var state = new int[5];
        var moves = new MoveList();
        var moveCount = 0;
        Assert.Equal(210, stacker.StateCount);
        for (var rank = 0; rank < 210; rank++)
        {
            stacker.Unrank(rank, state);
            moves.Load(stacker, 0, state);
            moveCount += moves.Count;
            Assert.Equal(6, state.Sum());
            Assert.Equal(rank, stacker.Rank(state));
        }

        Assert.Equal(moveCount, stacker.MoveCount);
    }

    [Fact]
    public void A_random_goal_is_always_in_reach() => Assert.All(Enumerable.Range(0, 30), seed =>
        Assert.Equal(
            SolveStatus.Converged, Product.Create("blocks-world n=6 m=6 T=2 goal=random", seed).CreateChain().Solve().Status));

    [Fact]
    public void A_seed_fixes_the_layout_whatever_lambda_is()
    {
        static IReadOnlyList<int> Start(string lambda, int seed) =>
            Product.Create($"blocks-world n=6 m=12 lambda={lambda}", seed).CreateChain().Start;
        Assert.Equal(Start("1", 7), Start("10", 7));
        Assert.NotEqual(Start("1", 7), Start("1", 8));
    }

    [Theory]
    [InlineData("n=5 m=3", "4", "10")]
    [InlineData("goal=0,0,4,0", "4", "0")]
    [InlineData("n=8 m=40 goal=random lambda=2", "80", "2")]
    public void Defaults_follow_the_other_settings(string settings, string horizon, string lambda)
    {
        var parameters = Product.Host.GetProblem("blocks-world").Parameters.ToDictionary(parameter => parameter.Name);
        var resolved = Product.Create($"blocks-world {settings}").Resolved;
        Assert.Equal(horizon, resolved.GetText(parameters["horizon"]));
        Assert.Equal(lambda, resolved.GetText(parameters["lambda"]));
    }
}
