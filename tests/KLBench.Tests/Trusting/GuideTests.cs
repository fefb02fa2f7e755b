using KLBench.Solvers.Auto;
using KLBench.Traps;

namespace KLBench.Tests;

/// <summary>The look-aheads that lead particles to weight which they would miss, against sums over counts.</summary>
public class GuideTests
{
    private static readonly double[][] Moves = [[0.98, 0.02], [0.1, 0.9]];

    [Theory]
    [InlineData(14, true)]
    [InlineData(15, false)]
    public void A_chain_file_looks_ahead_exactly_in_groups_of_up_to_20000_states(int count, bool isExact)
    {
        using var folder = new Scratch();
        var (instance, logZ) = Draw(folder, new Crowd(count, horizon: 2, Moves), [new([1], 2), new([1, 1], -0.6)]);
        var gap = -instance.CreateChain().CreateCostEstimate(default).LeastCost.Value - logZ;
        Assert.InRange(gap, isExact ? -1e-9 : 1, isExact ? 1e-9 : double.MaxValue);
    }

    [Fact]
    public void Particles_that_are_refuted_run_again_under_the_graphs_beliefs()
    {
        using var folder = new Scratch();
        var crowd = new Crowd(count: 40, horizon: 4, Moves);
        Cost[] costs = [new([1], -1.5), new([1, 1], 0.002)];
        var (instance, logZ) = Draw(folder, crowd, costs);
        var chain = instance.CreateChain();
        var particles = new Misled(chain);
        var auto = new AutoSolver(particles);

        var context = new SolverContext { MemoryBudgetBytes = 200 << 20 };
        var settings = Arguments.Parse(auto, "effort=0.3");
        var solution = Assert.IsType<ChainSolution>(auto.Solve(instance.CreateFactorGraph, chain, settings, context));

        // A component that moves by the look-ahead does as the graph's marginals say.
        var stay = chain.Start.ToArray();
        var leave = stay.Select((state, at) => at == 39 ? 1 - state : state).ToArray();
        var gain = Math.Exp(particles.Guide.Ahead(0, 40, stay) - particles.Guide.Ahead(0, 40, leave));
        Assert.Equal(solution.Marginals[1][39][stay[39]], Moves[0][0] / (Moves[0][0] + (Moves[0][1] * gain)), 1e-9);
        Assert.Equal(crowd.FirstStay(costs), solution.Marginals[1].Select((row, at) => row[stay[at]]).Average(), 0.01);
        Assert.Equal(logZ, particles.GuidedLogZ, 0.1);
    }

    private static (Instance, double LogZ) Draw(Scratch folder, Crowd crowd, Cost[] costs)
    {
        var trap = crowd.Write(new Dice(seed: 0, isLarge: true, folder.Folder), costs);
        return (Product.Host.CreateInstance("chain", 0, [$"file={trap.Words[0]}"]), trap.LogZ);
    }

    /// <summary>Stands in for smc. It is sure of a wrong answer, and notes what a new look-ahead does for the real one.</summary>
    private sealed class Misled(Chain plain) : ISolverSource, IChainSolver
    {
        public ICostEstimate Guide { get; private set; }

        public double GuidedLogZ { get; private set; }

        public string Name => "smc";

        public string Summary => "Misled";

        public Answers Answers => Answers.LogZ;

        public ISolver Find(string name, bool isBuiltIn) => name == Name ? this : Product.Host.GetSolver(name).Solver;

        public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context)
        {
            if (chain != plain)
            {
                (Guide, GuidedLogZ) = (chain.CreateCostEstimate(default), chain.Solve("smc:effort=0.3", context).LogZ.Value);
            }

            return new ChainSolution { Status = SolveStatus.Converged, LogZ = 0, LogZStandardError = 0.001 };
        }
    }
}
