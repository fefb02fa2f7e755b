namespace KLBench;

/// <summary>
/// A problem's guess at the cost that lies ahead, by which a sampler tells good states from bad. A poor guess costs accuracy and
/// adds no bias. It may be read from several threads at once.
/// </summary>
public interface ICostEstimate
{
    /// <summary>The time of one estimate in nanoseconds, roughly, by which solvers count their effort.</summary>
    double Work => 0;

    /// <summary>Optional: a figure that −log Z from the start, with all its costs, is certain not to lie below.</summary>
    double? LeastCost => null;

    /// <summary>
    /// About −log of the summed weight of all ways on from a state. R at this time and before is left out. It may be infinite
    /// only if there is certainly no way on.
    /// </summary>
    /// <param name="time">The step, 0…T−1.</param>
    /// <param name="agent">The agent to move.</param>
    /// <param name="state">The joint state, in which the agents before this one have made their moves.</param>
    double Ahead(int time, int agent, ReadOnlySpan<int> state);
}
