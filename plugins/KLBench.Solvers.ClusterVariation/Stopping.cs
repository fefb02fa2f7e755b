namespace KLBench.Solvers.ClusterVariation;

/// <summary>When either method stops, and what it then says.</summary>
internal sealed record Stopping(int MaxIterations, double Tolerance, SolverContext Context)
{
    /// <summary>The verdict, without beliefs, if a step is the last.</summary>
    public FactorGraphSolution? Judge(TracePoint step)
    {
        bool isConverged = step.Residual <= Tolerance;
        bool isLast = isConverged || step.Iteration >= MaxIterations || Context.Cancellation.IsCancellationRequested;
        return isLast ? Conclude(step, isConverged) : null;
    }

    public FactorGraphSolution Conclude(TracePoint step, bool isConverged)
    {
        SolveStatus unfinished = Context.Cancellation.IsCancellationRequested ? SolveStatus.Timeout : SolveStatus.NotConverged;
        return new FactorGraphSolution
        {
            Status = isConverged ? SolveStatus.Converged : unfinished,
            Message = isConverged ? null : FormattableString.Invariant(
                $"After {step.Iteration} iterations a belief is still off by {step.Residual:g2}; the tolerance is {Tolerance:g}."),
            LogZ = step.LogZ,
            Iterations = step.Iteration,
            Diagnostics = new Dictionary<string, double>
            {
                ["residual"] = step.Residual,
                ["innerIterations"] = step.InnerIterations ?? 0,
            },
        };
    }
}
