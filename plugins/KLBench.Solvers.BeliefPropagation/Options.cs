namespace KLBench.Solvers.BeliefPropagation;

/// <summary>The order in which factors update their messages.</summary>
internal enum Schedule
{
    /// <summary>One after another in the model's order, each seeing the updates before it.</summary>
    Sequential,

    /// <summary>All at once, from the previous iteration's messages.</summary>
    Parallel,

    /// <summary>Always the one whose messages would change most.</summary>
    Residual,
}

internal sealed record Options(Schedule Schedule, double Damping, int MaxIterations, double Tolerance);
