namespace KLBench;

/// <summary>
/// The view of a KL control problem with no fixed horizon. It is like a <see cref="Chain"/> in which nothing depends on time, so
/// its agents and its policy are always asked about time 0. It may be read from several threads at once.
/// </summary>
public abstract class OpenChain
{
    /// <summary>How the costs of the steps are put together.</summary>
    public abstract OpenHorizon Horizon { get; }

    /// <inheritdoc cref="Chain.Start"/>
    public abstract IReadOnlyList<int> Start { get; }

    /// <inheritdoc cref="Chain.Agents"/>
    public abstract IReadOnlyList<Agent> Agents { get; }

    /// <summary>For a discounted problem: γ, above 0 and below 1. It is not read for the others.</summary>
    public virtual double Discount => 1;

    /// <summary>R(x), which is infinite in a forbidden state. In a goal it is the cost of ending there.</summary>
    public abstract double Cost(ReadOnlySpan<int> state);

    /// <summary>For a first-exit problem: whether a path ends in a state. It is not asked for the others.</summary>
    public virtual bool IsGoal(ReadOnlySpan<int> state) => false;

    /// <inheritdoc cref="Chain.PositionOf"/>
    public virtual double[] PositionOf(ReadOnlySpan<int> state) =>
        Array.ConvertAll(state.ToArray(), coordinate => (double)coordinate);
}
