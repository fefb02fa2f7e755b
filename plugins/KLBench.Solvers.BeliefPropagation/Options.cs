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

internal sealed record Options(Schedule Schedule, double Damping, int MaxIterations, double Tolerance)
{
    private const double Rounding = 1e-12;

    /// <summary>
    /// The most nats by which an update may raise a state at convergence. The tolerance implies it for beliefs above this
    /// figure. A lesser one can climb unseen for many iterations and then take over. One that falls can do no harm, since
    /// every update is monotone in the messages that it reads.
    /// </summary>
    public double LargestRise => Math.Sqrt(Tolerance) + Rounding;
}
