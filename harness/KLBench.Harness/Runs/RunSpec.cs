namespace KLBench.Harness;

/// <summary>One solver on one instance, in plain data.</summary>
/// <param name="Instance">The instance.</param>
/// <param name="Solver">The solver's spec.</param>
/// <param name="Limits">What it may use.</param>
internal sealed record RunSpec(InstanceSpec Instance, string Solver, Limits Limits)
{
    /// <summary>Whether JIT compilation is kept out of the times.</summary>
    public bool Warmup { get; init; } = true;
}
