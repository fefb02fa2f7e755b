using KLBench.Solvers.Exact;

namespace KLBench.Tests;

public class CheapestPlanTests : Lab
{
    private static readonly SolverContext Wanting = new() { Wanted = KLBench.Answers.LogZ | KLBench.Answers.MostProbable };

    [Seeded]
    public void It_is_the_cheapest_of_all_on_the_ring(SmallRing ring) => AssertCheapest(ring.Line, ring.Enumerate());

    [Seeded]
    public void It_is_the_cheapest_of_all_on_the_grid(SmallHunt hunt) => AssertCheapest(hunt.Line, hunt.Enumerate());

    [SkippableTheory]
    [InlineData("blocks-world initial=3,1,2,0,4,2 T=18", 0)]
    [InlineData("blocks-world initial=6,5,4,3,2,1 T=25 lambda=400", 1e12)]
    [InlineData("stag-hunt M=3 side=6 T=5 lambda=0.3", 0)]
    public void Folded_skipped_and_chunked_messages_give_what_a_plain_search_does(string line, double skippingBytes)
    {
        Slow();
        var chain = Product.Create(line).CreateChain();
        var solver = new ExactSolver { Thresholds = new Thresholds { SkippingBytes = skippingBytes } };
        var states = solver.Solve(chain, KLBench.Arguments.Parse(solver), Wanting with { Threads = 2 }).MostProbable;
        var plan = new Control.Pilot(chain, 0, default).Decode(new Control.RouteController(chain, states, SolveStatus.Converged));
        Assert.Equal(PlainSearch(chain), plan.Cost.Value, 1e-8);
    }

    [Fact]
    public void Reports_give_each_plans_excess()
    {
        Run("""
            solvers = ["exact", "bp", "smc"]
            plan = true
            decode = "cheapest"
            [[matrix]]
            problem = "stag-hunt"
            M = 2
            side = 5
            T = 4
            lambda = 10
            """).AssertSucceeded();
        var rows = Rows().ToDictionary(row => row["solver"]);
        double Read(string solver, string column) =>
            double.Parse(rows[solver][column], System.Globalization.CultureInfo.InvariantCulture);
        Assert.Equal((0, 0), (Read("exact", "planExcess"), Read("smc", "planExcess")));
        Assert.Equal(Read("bp", "planCost") - Read("exact", "planCost"), Read("bp", "planExcess"), 1e-9);
        Assert.True(Read("bp", "planExcess") > 0.01);
    }

    [Fact]
    public void A_solver_that_does_not_look_for_it_says_so()
    {
        var tool = Tool.Run("solve stag-hunt M=2 side=4 T=3 --solver bp --decode cheapest --json").AssertSucceeded();
        Assert.Contains("does not look for the cheapest", tool.Error, StringComparison.Ordinal);
        Assert.Null(tool.Json["plan"]["excess"]);
    }

    /// <summary>Forwards over states by name, one agent at a time.</summary>
    private static double PlainSearch(Chain chain)
    {
        List<(int[] State, double Cost)> reached = [([.. chain.Start], chain.Cost(0, [.. chain.Start]))];
        for (var turn = 0; turn < chain.Horizon * chain.Agents.Count; turn++)
        {
            var (time, agent) = Math.DivRem(turn, chain.Agents.Count);
            var own = chain.CoordinatesOf(agent);
            IEnumerable<(int[] State, double Cost)> Next((int[] State, double Cost) from)
            {
                var moves = new MoveList();
                moves.Load(chain.Agents[agent], time, from.State.AsSpan(own));
                int[] After(int move) => [.. from.State[..own.Start], .. moves.Target(move), .. from.State[own.End..]];
                return Enumerable.Range(0, moves.Count).GroupBy(move => Code(After(move)))
                    .Select(alike => (After(alike.First()), from.Cost - Math.Log(alike.Sum(moves.Probability))));
            }

            reached = [.. reached.SelectMany(Next).GroupBy(way => Code(way.State)).Select(ways => ways.MinBy(way => way.Cost))
                .Select(way => (way.State, way.Cost + (agent == chain.Agents.Count - 1 ? chain.Cost(time + 1, way.State) : 0)))];
        }

        return reached.Min(way => way.Cost);

        static long Code(int[] state) => state.Aggregate(0L, (code, value) => (code * 67) + value);
    }

    private static void AssertCheapest(string line, Trajectories truth) => Assert.All(["exact", "smc"], (string solver) =>
    {
        var states = Product.Create(line).CreateChain().Solve(solver, Wanting).MostProbable;
        var cost = states is null ? double.PositiveInfinity : truth.CostOf(states);
        Assert.True(cost == truth.CheapestCost || Math.Abs(cost - truth.CheapestCost) < 1e-9 * (1 + Math.Abs(cost)));
    });
}
