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
    /// <summary>Why the spec is wrong, if it is.</summary>
    public string? Refusal { get; init; }

    /// <summary>Whether the run left something behind that would count against the next.</summary>
    public bool IsSpoiled { get; init; }
}
