namespace KLBench;

/// <summary>A solver that chooses for itself, where a problem offers both a factor graph and a chain.</summary>
public interface IEitherViewSolver : IFactorGraphSolver, IChainSolver
{
    /// <summary>Gives the solution of one of the two views. Later steps of a plan are solved in that view.</summary>
    /// <param name="graph">Builds the factor graph, off the clock. It gives null if that would not fit in memory.</param>
    /// <param name="chain">The chain.</param>
    /// <param name="settings">The settings.</param>
    /// <param name="context">The solve.</param>
    Solution Solve(Func<FactorGraph?> graph, Chain chain, Arguments settings, SolverContext context);
}
