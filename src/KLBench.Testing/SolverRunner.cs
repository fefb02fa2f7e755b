namespace KLBench.Testing;

/// <summary>Runs a solver on trials, so that one which hangs cannot hang the checks.</summary>
internal sealed class SolverRunner(ISolver solver, Arguments settings)
{
    public static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    /// <summary>Whether a solve never ended.</summary>
    public bool IsStuck { get; private set; }

    /// <summary>Whether the last solve ran out of time.</summary>
    public bool WasAskedToStop { get; private set; }

    /// <summary>Whether some converged answer said that it was exact.</summary>
    public bool HasClaimedExactness { get; private set; }

    /// <summary>Whether some solve stated a bound on log Z.</summary>
    public bool HasStatedBounds { get; private set; }

    /// <summary>The first wrong bound of any solve, and its model.</summary>
    public string? BoundFault { get; private set; }

    /// <summary>The first estimate that lay outside the bounds of its own solve.</summary>
    public string? StrayEstimate { get; private set; }

    /// <summary>Solves, and asks the solver to stop if that takes too long.</summary>
    /// <exception cref="TimeoutException">It did not stop.</exception>
    public Reading Solve(Trial trial, SolverContext context, TimeSpan? patience = null)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
        deadline.CancelAfter(patience ?? Patience);
        Task<Reading> solve = Start(trial, context with { Cancellation = deadline.Token });
        IsStuck = Task.WaitAny([solve], (patience ?? Patience) + TimeToStop) < 0;
        WasAskedToStop = deadline.IsCancellationRequested;
        if (IsStuck)
        {
            throw new TimeoutException("It did not return, even when asked to stop.");
        }

        Reading reading = solve.GetAwaiter().GetResult();
        HasClaimedExactness |= reading.Solution is { Status: SolveStatus.Converged, IsExact: true };
        return reading;
    }

    /// <summary>On a background thread of its own, which a solver that hangs may keep.</summary>
    public Task<Reading> Start(Trial trial, SolverContext context) =>
        Task.Factory.StartNew(
            () => SolveAndJudgeBounds(trial, context),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);

    /// <summary>An exception from a solve, as a fault.</summary>
    public static string Explain(Exception error) =>
        error is TimeoutException ? error.Message : $"It threw {error.GetType().Name}: {error.Message}";

    private Reading SolveAndJudgeBounds(Trial trial, SolverContext context)
    {
        var bounds = new StatedBounds();
        Action<TracePoint> listen = bounds.Add;
        try
        {
            Reading reading = trial.Solve(solver, settings, context with { Trace = listen + context.Trace });
            if (reading.Solution is { } solution)
            {
                bounds.Add(solution);
                StrayEstimate ??= bounds.FindStray(solution.LogZ);
            }

            return reading;
        }
        finally
        {
            // The trace of a solve that throws counts too.
            HasStatedBounds |= !bounds.IsEmpty;
            if (BoundFault is null && bounds.FindFault(trial) is { } fault)
            {
                string when = context.Cancellation.IsCancellationRequested ? "In a solve that was asked to stop: " : "";
                BoundFault = $"{when}{fault}\n{trial.Describe()}";
            }
        }
    }
}
