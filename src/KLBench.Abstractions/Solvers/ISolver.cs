namespace KLBench;

/// <summary>
/// An inference algorithm. Implement the interface for the view that it needs. It keeps no state between solves.
/// </summary>
public interface ISolver : IPlugin
{
    /// <summary>What it can answer.</summary>
    Answers Answers { get; }

    /// <summary>Whether it is an exact method, whose answers others can be scored against.</summary>
    bool IsExact => false;

    /// <summary>Whether its converged answers are right on any graph without loops. Conformance checks hold it to that.</summary>
    bool IsExactOnTrees => IsExact;
}

/// <summary>A solver of the factor-graph view.</summary>
public interface IFactorGraphSolver : ISolver
{
    /// <summary>Solves a graph, with its evidence.</summary>
    FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context);
}

/// <summary>A solver of the chain view.</summary>
public interface IChainSolver : ISolver
{
    /// <summary>Solves a chain.</summary>
    ChainSolution Solve(Chain chain, Arguments settings, SolverContext context);
}

/// <summary>A solver of chains with no fixed horizon.</summary>
public interface IOpenChainSolver : ISolver
{
    /// <summary>Solves an open chain. log Z is minus the optimal cost from the start, and there are no marginals.</summary>
    ChainSolution Solve(OpenChain chain, Arguments settings, SolverContext context);
}

/// <summary>A solver of the diffusion view.</summary>
public interface IDiffusionSolver : ISolver
{
    /// <summary>Solves a diffusion, from its first step.</summary>
    DiffusionSolution Solve(Diffusion diffusion, Arguments settings, SolverContext context);
}
