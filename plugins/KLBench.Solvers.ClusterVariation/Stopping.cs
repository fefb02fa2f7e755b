namespace KLBench.Solvers.ClusterVariation;

/// <summary>When either method stops, and what it then says.</summary>
internal sealed record Stopping(int MaxIterations, double Tolerance, SolverContext Context)
{
    // In a log belief, which can be as large as 1e7.
    private const double Rounding = 1e-8;

    /// <summary>The verdict, without beliefs, if a step is the last.</summary>
    /// <param name="step">The step.</param>
    /// <param name="rise">The most nats by which it raised a belief. One that is too small to show may yet take over.</param>
    public FactorGraphSolution? Judge(TracePoint step, double rise)
    {
        bool isConverged = step.Residual <= Tolerance && rise <= Math.Sqrt(Tolerance) + Rounding;
        bool isLast = isConverged || step.Iteration >= MaxIterations || Context.Cancellation.IsCancellationRequested;
        return isLast ? Conclude(step, isConverged) : null;
    }

    public FactorGraphSolution Conclude(TracePoint step, bool isConverged)
    {
        SolveStatus unfinished = Context.Cancellation.IsCancellationRequested ? SolveStatus.Timeout : SolveStatus.NotConverged;
        return new FactorGraphSolution
        {
            Status = isConverged ? SolveStatus.Converged : unfinished,
            Message = isConverged ? null : FormattableString.Invariant($"After {step.Iteration} iterations {Cause(step)}."),
            LogZ = step.LogZ,
            Iterations = step.Iteration,
            Diagnostics = new Dictionary<string, double>
            {
                ["residual"] = step.Residual,
                ["innerIterations"] = step.InnerIterations ?? 0,
            },
        };
    }

    private string Cause(TracePoint step) => step.Residual <= Tolerance
        ? "the beliefs hold, but an unlikely state is still rising, and may take over"
        : FormattableString.Invariant($"a belief is still off by {step.Residual:g2}; the tolerance is {Tolerance:g}");
}
