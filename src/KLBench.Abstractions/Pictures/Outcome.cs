namespace KLBench;

/// <summary>
/// What a run found out about a control problem, for <see cref="Instance.Illustrate"/>. A part that it lacks is empty.
/// </summary>
public sealed record Outcome
{
    /// <summary>For each time 0…T, the marginal of each coordinate.</summary>
    public IReadOnlyList<double[][]> Marginals { get; init; } = [];

    /// <summary>The states of the plan, which may stop before T.</summary>
    public IReadOnlyList<double[]> Plan { get; init; } = [];

    /// <summary>
    /// For each step of the plan, or just the first without one: the probability of each of the first agent's actions.
    /// </summary>
    public IReadOnlyList<double[]> Actions { get; init; } = [];

    /// <summary>For an <see cref="OpenChain"/>: the control and the cost to go.</summary>
    public IPolicy? Policy { get; init; }

    /// <summary>Sampled paths of a diffusion, each with the state at every step.</summary>
    public IReadOnlyList<double[][]> Paths { get; init; } = [];
}
