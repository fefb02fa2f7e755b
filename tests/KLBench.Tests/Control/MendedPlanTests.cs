using KLBench.Control;
using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>Plans whose most probable moves fail, though the solver knows of a way.</summary>
public sealed class MendedPlanTests : Lab
{
    [Theory]
    [InlineData("exact")]
    [InlineData("z-learning")]
    public void A_plan_leaves_where_staying_is_most_probable(string solver)
    {
        var plan = Tool.Run($"solve --plan --json --solver {solver}", OpenFiles.PathOf("stay.toml")).Json["plan"];
        Assert.Equal(0.1 - Math.Log(0.1), (double)plan["cost"], 1e-12);
    }

    [Seeded]
    public void Every_exit_has_a_plan_and_one_that_was_valid_is_kept(SmallOpenChain drawn)
    {
        // Small costs make loops probable.
        var small = drawn with { Costs = [.. drawn.Costs.Select(cost => cost / 100)] };
        var chain = small.As(OpenHorizon.FirstExit);
        foreach (var solver in new[] { "exact", "z-learning:effort=0.01" })
        {
            var solution = Product.Host.GetSolver(solver).SolveOpenChain(chain);
            var pilot = new Pilot(new Unrolled(chain, 1000), 0, default);
            var greedy = pilot.Decode(new PolicyController(solution));
            var plan = pilot.Mend(greedy, null, solution.Policy, solution.Status, new SolverContext());
            Assert.Equal(solution.LogZ is not null, plan.Valid);
            Assert.True(!greedy.Valid || ReferenceEquals(greedy, plan));
        }
    }

    [Theory]
    [InlineData(100, 5)]
    [InlineData(3, 2)]
    public void A_cycle_is_left_by_the_cheapest_way_that_fits_the_steps(int steps, int states)
    {
        var file = Scratch.Write("cycle.toml", """
            horizon = "first-exit"
            start = "a"
            goal = ["end"]
            [transitions]
            a = { b = 0.999, end = 0.001 }
            b = { c = 1 }
            c = { a = 0.9, d = 0.1 }
            d = { end = 1 }
            end = { end = 1 }
            """);
        var plan = Tool.Run($"solve --plan --json --steps {steps}", file).AssertSucceeded().Json["plan"];
        Assert.Equal((true, states), ((bool)plan["valid"], plan["states"].AsArray().Count));
    }

    [Theory]
    [InlineData("side=12 step-cost=0")]
    [InlineData("side=4 M=2 lambda=1000")]
    [InlineData("side=4 M=2 step-cost=0 collision-cost=0.1")]
    public void Robots_that_are_in_no_hurry_arrive(string settings) => Assert.All([0, 1, 2], (int seed) =>
    {
        var instance = Product.Create($"grid-map T=first-exit {settings}", seed);
        Assert.Null(Bench.Plan(instance, Product.Host.GetSolver("exact")).Failure);
    });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void With_a_fixed_horizon_a_dead_end_is_avoided(bool hasRoute)
    {
        var instance = Product.Create("blocks-world initial=3,0,0 goal=0,0,3 T=4");
        var context = new SolverContext();
        var view = new ChainView(instance, new Idle(hasRoute), KLBench.Arguments.None, KLBench.Answers.None);
        using var deadline = new Deadline(new Limits());
        var solution = view.Solve(context);
        Assert.False(new Pilot(view.Chain, 0, default).Decode(new PolicyController((ChainSolution)solution)).Valid);
        var plan = view.Decode(solution, Decoding.Resolve, new FurtherSolves(context, deadline, mostSolves: 1));
        Assert.Equal((true, false), (plan.Valid, plan.IsCheapest));
        Assert.Equal([0, 0, 3], plan.States[^1]);
    }

    /// <summary>It prefers to change nothing. With a route, its policy does nothing else.</summary>
    private sealed class Idle(bool hasRoute) : IChainSolver, IPolicy
    {
        private Chain chain;

        public string Name => "idle";

        public string Summary => "";

        public KLBench.Answers Answers => KLBench.Answers.Policy;

        public ChainSolution Solve(Chain chain, KLBench.Arguments settings, SolverContext context)
        {
            this.chain = chain;
            var route = chain.Solve("exact", context with { Wanted = KLBench.Answers.MostProbable }).MostProbable;
            return new ChainSolution { Status = SolveStatus.NotConverged, Policy = this, MostProbable = hasRoute ? route : null };
        }

        public double CostToGo(int time, ReadOnlySpan<int> state) => 0;

        public double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state)
        {
            var (moves, now) = (new MoveList(), state.ToArray());
            moves.Load(chain.Agents[agent], time, state);
            double[] weights = [.. Enumerable.Range(0, moves.Count)
                .Select(move => moves.Target(move).SequenceEqual(now) ? 1 : hasRoute ? 0 : 0.1)];
            return [.. weights.Select(weight => weight / weights.Sum())];
        }
    }
}
