using KLBench.Control;
using KLBench.Solvers.Exact;

namespace KLBench.Tests;

/// <summary>Chains that are nearly reducible, so that doubles do not settle their policy.</summary>
public sealed class WellTests : Lab
{
    private static readonly SolverContext Full = new() { Wanted = KLBench.Answers.Policy | KLBench.Answers.FullPolicy };

    [Fact]
    public void Two_wells_that_differ_in_the_fourteenth_digit_are_told_apart()
    {
        // From a separate program with 260 digits.
        var solution = Solve(OpenFiles.Read("two-wells.toml"));
        Assert.True(solution.IsExact);
        Assert.Equal(-0.575531728832, solution.Policy.CostToGo(0, [30]), 1e-9);
        Assert.Equal(0.985243089600, solution.Policy.MoveProbabilities(0, 0, [15])[0], 1e-9);
    }

    [Theory]
    [InlineData(31, 2, OpenHorizon.Average)]
    [InlineData(301, 2, OpenHorizon.Average)]
    [InlineData(21, 100, OpenHorizon.Average)]
    [InlineData(31, 2, OpenHorizon.Discounted)]
    public void Equal_wells_share_the_weight_however_deep_they_are(int count, double height, OpenHorizon horizon)
    {
        // Folded in the middle, the line has one well and the same v.
        var (whole, half) = (Wells(count, height), Wells((count + 1) / 2, height));
        (half.Q[^1][^2], half.Q[^1][^1], half.Costs[^1]) = (1, 0, height);
        var (solution, folded) = (Solve(whole.As(horizon, 0.9999999)), Solve(half.As(horizon, 0.9999999)));
        double Rise(ChainSolution own, int state) => own.Policy.CostToGo(0, [state]) - own.Policy.CostToGo(0, [0]);
        Assert.True(solution.IsExact, solution.Message);
        Assert.All(Enumerable.Range(0, count), state =>
            Assert.Equal(Rise(folded, Math.Min(state, count - 1 - state)), Rise(solution, state), 1e-7));
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-9)]
    [InlineData(1e-15)]
    [InlineData(1e-200)]
    public void Two_states_that_seldom_swap_follow_the_closed_form(double rate)
    {
        // To first order the cost of 3 rates makes z(1) / z(0) the root of z² + 3 z − 1.
        var solution = Solve(new SmallOpenChain([[1 - rate, rate], [rate, 1 - rate]], [0, 3 * rate], new bool[2])
            .As(OpenHorizon.Average));
        Assert.True(solution.IsExact);
        Assert.Equal(-Math.Log((Math.Sqrt(13) - 3) / 2), solution.Policy.CostToGo(0, [1]), (5 * rate) + 1e-9);
    }

    [Fact]
    public void Of_two_ends_the_cheaper_takes_all_however_near_they_are()
    {
        var small = new SmallOpenChain([[0, 0.5, 0.5], [0, 1, 0], [0, 0, 1]], [1, 1e-30, 0], new bool[3]);
        Assert.Equal([0, 1], Solve(small.As(OpenHorizon.Average)).Policy.MoveProbabilities(0, 0, [0]));
    }

    [Fact]
    public void A_policy_that_cannot_be_settled_is_left_out_and_still_steers()
    {
        var chain = OpenFiles.Read("two-wells.toml");
        var solver = new ExactSolver { Thresholds = new Thresholds { PreciseEffort = 0 } };
        var solution = solver.Solve(chain, KLBench.Arguments.None, Full);
        Assert.Equal(Solve(chain).LogZ.Value, solution.LogZ.Value, 1e-9);
        Assert.Contains("left out", solution.Message, StringComparison.Ordinal);
        var table = new PolicyTable(new Unrolled(chain, null), solution.Policy);
        Assert.Equal((0, 0), (table.CostsToGo().Count(), table.Moves().Count()));
        Assert.True(new Pilot(new Unrolled(chain, null), 0, default).Decode(new PolicyController(solution)).Valid);

        var view = new Harness.OpenChainView(
            Product.Host.CreateInstance("chain", 0, $"file={OpenFiles.PathOf("two-wells.toml")}"),
            solver,
            KLBench.Arguments.None,
            KLBench.Answers.None,
            steps: null);
        Assert.Empty(view.Read(new Harness.RunResult { Status = solution.Status, Usage = new(0, 0, 0, 0) }, solution).Readouts);
    }

    [Fact]
    public void A_long_ring_of_many_wells_is_settled_in_doubles()
    {
        const int Count = 1500;
        var random = new Random(1);
        var states = Enumerable.Range(0, Count).ToArray();
        double[] Row(int from) =>
            [.. states.Select(to => to == from ? 0.5 : (to + 1) % Count == from || (from + 1) % Count == to ? 0.25 : 0)];
        var small = new SmallOpenChain([.. states.Select(Row)], [.. states.Select(_ => random.NextDouble())], new bool[Count]);
        var solver = new ExactSolver { Thresholds = new Thresholds { PreciseEffort = 0 } };
        var solution = solver.Solve(small.As(OpenHorizon.Average), KLBench.Arguments.None, Full);
        Assert.True(solution.IsExact, solution.Message);

        // A positive z that meets every equation is the eigenvector.
        double Value(int state) => solution.Policy.CostToGo(0, [(state + Count) % Count]);
        double Step(int state, int by) => 0.25 * Math.Exp(Value(state) - Value(state + by));
        Assert.All(states, state =>
            Assert.Equal(small.Costs[state] + solution.LogZ.Value, Math.Log(0.5 + Step(state, 1) + Step(state, -1)), 1e-9));
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-17)]
    [InlineData(1e-200)]
    public void A_reward_before_a_rare_exit_is_no_divergence(double rate)
    {
        // The loop gains half of what it loses, which doubles z.
        var small = new SmallOpenChain([[0, 1, 0], [0, 1 - rate, rate], [0, 0, 1]], [-1, -rate / 2, 0], [false, false, true]);
        var solution = Solve(small.As(OpenHorizon.FirstExit));
        Assert.True(solution.IsExact, solution.Message);
        Assert.Equal(1 + Math.Log(2), solution.LogZ.Value, rate + 1e-12);
    }

    private static ChainSolution Solve(OpenChain chain) => new ExactSolver().Solve(chain, KLBench.Arguments.None, Full);

    /// <summary>A walk on a line, which costs nothing only at its ends.</summary>
    private static SmallOpenChain Wells(int count, double height)
    {
        var states = Enumerable.Range(0, count).ToArray();
        double[] Row(int from) =>
            [.. states.Select(to => (to == Math.Max(0, from - 1) ? 0.5 : 0) + (to == Math.Min(count - 1, from + 1) ? 0.5 : 0))];
        return new SmallOpenChain(
            [.. states.Select(Row)], [.. states.Select(state => state == 0 || state == count - 1 ? 0 : height)], new bool[count]);
    }
}
