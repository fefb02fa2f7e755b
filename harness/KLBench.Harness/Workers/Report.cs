namespace KLBench.Harness;

/// <summary>Where a run has got to.</summary>
internal enum Stage
{
    /// <summary>The instance and its view are being built.</summary>
    Building,

    /// <summary>The timed solve.</summary>
    Solving,

    /// <summary>Reading the answer, and any plan and rollouts.</summary>
    Steering,

    Done,
}

/// <summary>A worker's word on its run: about once a second, and at the end.</summary>
/// <param name="Stage">Where it has got to.</param>
/// <param name="Result">All that is known so far, which is kept if the worker dies.</param>
internal sealed record Report(Stage Stage, RunResult Result)
{
    /// <summary>What is being done, and how far it has got.</summary>
    public string? Activity { get; init; }

    /// <summary>Why the spec is wrong, if it is.</summary>
    public string? Refusal { get; init; }

    /// <summary>Whether the worker was suspended during the run, so that its wall time and its time limit mean nothing.</summary>
    public bool WasSuspended { get; init; }

    /// <summary>Whether the run left something behind that would count against the next.</summary>
    public bool IsSpoiled { get; init; }
}
