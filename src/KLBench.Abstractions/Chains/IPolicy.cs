namespace KLBench;

/// <summary>
/// A chain solver's control, in any state that the start can lead to by the given time. It covers the other states too
/// if <see cref="Answers.FullPolicy"/> was wanted.
/// </summary>
public interface IPolicy
{
    /// <summary>
    /// −log Z of the problem restarted in a joint state, with that state's own cost. Infinite if hopeless. For the average
    /// cost it is −log z, which is 0 at the start. In an <see cref="OpenChain"/> it is NaN where it is not known or not unique.
    /// </summary>
    double CostToGo(int time, ReadOnlySpan<int> state);

    /// <summary>
    /// The probability of each of an agent's moves, in the order of <see cref="Agent.ListMoves"/>, given the moves of
    /// the agents before it. All are zero in a hopeless state.
    /// </summary>
    /// <param name="time">The step, 0…T−1.</param>
    /// <param name="agent">The agent to move.</param>
    /// <param name="state">The joint state, in which the agents before this one have made their moves.</param>
    double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state);
}
