namespace KLBench.Harness;

/// <summary>
/// What is known of a run so far. The run's thread replaces the whole of it at each step, and any other thread may read it,
/// so a run that hangs or fails keeps what came before.
/// </summary>
internal sealed class RunMonitor(Limits limits, Action<Report> tell)
{
    private volatile State state = new(Stage.Building, () => new RunResult { Status = SolveStatus.Crashed });

    public RunResult SoFar => state.Read();

    /// <summary>The start of a message about a failure, which names the step if the first solve is over.</summary>
    public string During => state.During;

    /// <summary>Whether the time limit and its grace have passed.</summary>
    public bool IsOverdue => state.Deadline?.IsOverdue == true;

    /// <summary>Notes a finished step's result.</summary>
    public RunResult Keep(RunResult result, string during = "")
    {
        state = state with { Read = () => result, During = during };
        return result;
    }

    /// <summary>Begins a stage, under a deadline if it has one.</summary>
    public void Enter(Stage stage, Deadline? deadline = null) =>
        state = state with { Stage = stage, Deadline = deadline, Activity = null };

    /// <summary>Takes the way to read a step that is under way.</summary>
    public void Follow(Func<RunResult> read) => state = state with { Read = read };

    public void Describe(Func<string?> activity) => state = state with { Activity = activity };

    /// <summary>Sends word to the harness. The large parts of the answer are sent only when asked for.</summary>
    public void Tell(bool isWhole = false)
    {
        State now = state;
        RunResult result = isWhole ? now.Read() : now.Read().WithoutLargeParts();
        tell(new Report(now.Stage, result) { Activity = now.Activity?.Invoke() });
    }

    /// <summary>The last report, for a solver that will not stop.</summary>
    public Report GiveUp()
    {
        State now = state;
        RunResult result = now.Read() with { Status = SolveStatus.Timeout, Message = Failure.TimeoutMessage(limits, now.During) };
        return new Report(Stage.Done, result) { IsSpoiled = true };
    }

    private sealed record State(Stage Stage, Func<RunResult> Read)
    {
        public string During { get; init; } = "";

        public Deadline? Deadline { get; init; }

        public Func<string?>? Activity { get; init; }
    }
}
