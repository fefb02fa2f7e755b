using KLBench;

namespace Newcomer;

/// <summary>Stands for a built-in solver of a later release, whose name a user's plugin already has.</summary>
public sealed class NewcomerSolver : IFactorGraphSolver
{
    public string Name => "UsesOne";

    public string Summary => "Came later";

    public Answers Answers => Answers.None;

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context) =>
        new() { Status = SolveStatus.Unsupported, Message = "It solves nothing." };
}
