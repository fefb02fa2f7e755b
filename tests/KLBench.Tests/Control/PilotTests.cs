using KLBench.Control;
using KLBench.Harness;

namespace KLBench.Tests;

public class PilotTests
{
    [Theory]
    [InlineData("exact")]
    [InlineData("jt")]
    [InlineData("cvm")]
    public void Figure_4_goes_either_way_and_moves_the_tower_in_eight(string solver)
    {
        var reference = Reference.Named("figure-4");
        Close.Values(reference.Readouts["firstAction"], reference.Instance.Solve(solver).Readouts["firstAction"], 1e-5);
        var plans = Enumerable.Range(0, 8).Select(seed => Decode(reference.Instance, solver, seed)).ToArray();
        Assert.All(plans, plan =>
        {
            Assert.Equal((true, true, 9), (plan.Valid, plan.Converged, plan.States.Count));
            Assert.Equal([0, 0, 4, 0], plan.States[^1]);
            Assert.Equal(8 * Math.Log(12), plan.Cost.Value, 1e-9);
        });

        // An approximate solver is off by more than the width of a tie.
        Assert.InRange(plans.DistinctBy(plan => plan.States[1][1]).Count(), solver == "cvm" ? 1 : 2, 2);
    }

    [Theory]
    [InlineData("exact", Decoding.Resolve)]
    [InlineData("jt", Decoding.Resolve)]
    [InlineData("cvm", Decoding.Resolve)]
    [InlineData("gibbs", Decoding.Resolve)]
    [InlineData("bp", Decoding.Resolve)]
    [InlineData("bp", Decoding.SingleSolve)]
    internal void Figure_7_ends_on_hares_or_on_the_stag(string solver, Decoding decoding)
    {
        Assert.All(
            Decode(Reference.Named("figure-7@10").Instance, solver, 0, decoding).States[^1],
            cell => Assert.Contains(cell, new double[] { 0, 4, 20, 24 }));
        Assert.Equal([12, 12], Decode(Reference.Named("figure-7@0.1").Instance, solver, 0, decoding).States[^1]);
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("jt")]
    public void Two_hunters_break_a_tie_the_same_way(string solver)
    {
        var instance = Product.Create("stag-hunt side=3 hunters=0,8 stags=2,6 hares=none T=2 lambda=0.1");
        var ends = Enumerable.Range(0, 12).Select(seed => string.Join(',', Decode(instance, solver, seed).States[^1]));
        Assert.Equal(["2,2", "6,6"], ends.Distinct().Order());
    }

    [SkippableTheory]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(8)]
    [InlineData(10)]
    public void CVM_plans_reach_random_goals(int stacks)
    {
        if (stacks > 6)
        {
            Lab.Slow();
        }

        Assert.All(Enumerable.Range(0, 10), seed =>
            Assert.Null(Decode(Product.Create($"blocks-world n={stacks} m=10 goal=random", seed), "cvm", seed).Failure));
    }

    [Seeded(MaxTest = 40)]
    public void An_exact_solvers_every_rollout_costs_the_optimum_on_the_ring(SmallRing ring) =>
        AssertOptimal(ring.Line, ring.Enumerate());

    [Seeded(MaxTest = 40)]
    public void An_exact_solvers_every_rollout_costs_the_optimum_on_the_grid(SmallHunt hunt) =>
        AssertOptimal(hunt.Line, hunt.Enumerate());

    [Seeded(MaxTest = 20)]
    public void No_policy_beats_the_optimum(SmallRing ring)
    {
        var free = ring with { Goal = null, Lambda = Math.Min(ring.Lambda, 2) };
        foreach (var solver in new[] { "bp", "cvm" })
        {
            var cost = Pilot.Summarize([.. Rollouts(Product.Create(free.Line), solver, 300)]);
            Assert.True(cost.Mean >= -free.Enumerate().LogZ - (4 * cost.StandardError) - 1e-5, $"{solver}: {cost}");
        }
    }

    [Theory]
    [InlineData(3, "the rules forbid")]
    [InlineData(1, "the goal is missed")]
    public void A_plan_is_checked_against_the_rules(int action, string cause)
    {
        var plan = new Pilot(Reference.Named("figure-4").Instance.CreateChain(), 0, default).Decode(new Stubborn(action));
        Assert.Equal((false, null), (plan.Valid, plan.Cost));
        Assert.Contains(cause, plan.Failure, StringComparison.Ordinal);
    }

    [Fact]
    public void A_plans_cost_counts_all_the_actions_that_give_a_move() => Assert.Equal(
        2 * Math.Log(3),
        new Pilot(Product.Create("blocks-world T=2 lambda=0").CreateChain(), 0, default).Decode(new Stubborn(1)).Cost.Value,
        1e-12);

    [Fact]
    public void One_failed_rollout_leaves_no_mean() =>
        Assert.Equal(new PolicyCost(null, null, 3, 1), Pilot.Summarize([1, null, 2]));

    private static void AssertOptimal(string line, Trajectories truth)
    {
        foreach (var solver in new[] { "exact", "jt" })
        {
            var costs = Rollouts(Product.Create(line), solver, 5);
            var plan = Decode(Product.Create(line), solver, 0);
            Assert.Equal(double.IsFinite(truth.LogZ), plan.Valid);
            Assert.All(costs, cost => Assert.Equal(-truth.LogZ, cost ?? double.PositiveInfinity, 1e-8));
            Assert.True((plan.Cost ?? double.PositiveInfinity) >= -truth.LogZ - 1e-8);
        }
    }

    private static Plan Decode(Instance instance, string solver, int seed, Decoding decoding = Decoding.Resolve) =>
        Steer(instance, solver, seed, (view, first, solves) => view.Decode(first, decoding, solves));

    private static IEnumerable<double?> Rollouts(Instance instance, string solver, int count) =>
        Steer(instance, solver, 0, (view, first, solves) => view.Rollouts(first, count, solves));

    private static T Steer<T>(Instance instance, string solver, int seed, Func<View, Solution, FurtherSolves, T> steer)
    {
        var context = new SolverContext { Seed = seed };
        var view = View.Build(
            new LoadedInstance(instance, Views.Chain | Views.FactorGraph, null),
            Product.Host.GetSolver(solver),
            KLBench.Answers.None,
            new Limits());
        using var deadline = new Deadline(new Limits());
        return steer(view, view.Solve(context), new FurtherSolves(context, deadline, mostSolves: 1));
    }

    private sealed class Stubborn(int action) : IController
    {
        public Advice Advise(Trajectory trajectory) => new([action], [1], SolveStatus.Converged);
    }
}
