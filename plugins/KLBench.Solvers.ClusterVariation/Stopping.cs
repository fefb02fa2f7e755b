namespace KLBench.Solvers.ClusterVariation;

/// <summary>When either method stops, and what it then says.</summary>
internal sealed record Stopping(int MaxIterations, double Tolerance, SolverContext Context)
{
    /// <summary>Traces a step. Returns the verdict if it is the last, without beliefs.</summary>
    public FactorGraphSolution? Judge(TracePoint step)
    {
        Context.Trace?.Invoke(step);
        bool isConverged = step.Residual <= Tolerance;
        if (!isConverged && step.Iteration < MaxIterations && !Context.Cancellation.IsCancellationRequested)
        {
            return null;
        }

        return Conclude(step, isConverged);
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
