namespace KLBench.Solvers.Gibbs;

internal enum BlockChoice
{
    /// <summary>The problem's blocks, and blocks grown from the graph for what they leave out.</summary>
    Problem,

    /// <summary>Blocks grown from the graph.</summary>
    Graph,

    /// <summary>One variable at a time.</summary>
    Single,
}

internal sealed record Options(
    BlockChoice Blocks, int Chains, int? Levels, int? MaxSweeps, double ProbabilityError, double LogZError);
