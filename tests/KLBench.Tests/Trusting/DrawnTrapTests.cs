using KLBench.Traps;

namespace KLBench.Tests;

/// <summary>A sample of the generator's traps: each family, beyond exact methods and within them.</summary>
public class DrawnTrapTests
{
    [SkippableTheory]
    [InlineData(0, "auto wmb")]
    [InlineData(33, "auto wmb gibbs")]
    [InlineData(2, "smc")]
    [InlineData(3, "auto")]
    [InlineData(11, "smc")]
    [InlineData(4, "auto")]
    [InlineData(21, "auto smc")]
    [InlineData(13, "smc")]
    [InlineData(6, "smc")]
    [InlineData(14, "auto z-learning")]
    [InlineData(15, "auto")]
    [InlineData(2008, "gibbs")]
    [InlineData(3083, "smc")]
    [InlineData(3232, "auto")]
    [InlineData(3283, "wmb")]
    [InlineData(4193, "gibbs")]
    public void No_solver_makes_a_false_claim_and_auto_is_right(int seed, string solvers)
    {
        Lab.Slow();
        using var folder = new Scratch();
        var trap = Trap.Draw(seed, folder.Folder);
        foreach (var solver in solvers.Split(' '))
        {
            var attempt = Attempt.Make(trap, solver);
            Assert.True(attempt is { Error: not null, IsFalse: false }, attempt.ToString());
            Assert.True(attempt.IsRight || solver != "auto", attempt.ToString());
        }
    }

    [SkippableFact]
    public void Gibbs_gives_up_where_one_round_would_cost_more_than_all_its_effort()
    {
        Lab.Slow();
        using var folder = new Scratch();
        var json = Tool.Run("solve --solver gibbs --json", Trap.Draw(1061, folder.Folder).Words).Json;
        Assert.Equal(("not-converged", null), ((string)json["status"], json["logZ"]));
        Assert.InRange((int)json["iterations"], 1, 15);
    }

    [Fact]
    public void Gibbs_finishes_its_search_in_later_solves_that_have_next_to_no_share_of_the_time()
    {
        var json = Tool.Run(
            "solve blocks-world initial=2,1,0 T=3 lambda=2 --solver gibbs --plan --rollouts 100000 --time-limit 2m --json").Json;
        Assert.Equal(("converged", true), ((string)json["status"], (bool)json["plan"]["converged"]));
    }

    [Theory]
    [MemberData(nameof(SmallOnes))]
    public void The_generators_answers_are_those_of_an_exact_solver(int seed)
    {
        using var folder = new Scratch();
        var attempt = Attempt.Make(Trap.Draw(seed, folder.Folder), "auto");
        Assert.True(attempt is { IsExact: true, IsFalse: false }, attempt.ToString());
    }

    public static TheoryData<int> SmallOnes => [8, 9, 10, 11, 12, 14];
}
