using KLBench;

namespace Namesake;

/// <summary>A user's solver with a name that a built-in one got later. It calls any model's log Z 7.</summary>
public sealed class NamesakeSolver : IFactorGraphSolver
{
    public string Name => "wmb";

    public string Summary => "Came first";

    public Answers Answers => Answers.LogZ;

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context) =>
        new() { Status = SolveStatus.Converged, IsExact = true, LogZ = 7 };
}
