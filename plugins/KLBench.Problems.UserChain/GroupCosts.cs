using KLBench.Numerics;

namespace KLBench.Problems.UserChain;

/// <summary>
/// The exact cost to go of some components that are alone, with a cost r of their joint state. They move one at a time:
/// v(x) = −log Σ q_i(x_i'|x_i) e^{−v'(x')}, where v' is that of the next turn, and has r in it once all have moved.
/// </summary>
internal sealed class GroupCosts
{
    private readonly int[] members;
    private readonly int[] strides;

    // By time, the number of members that have moved, and joint state.
    private readonly double[][][] costs;

    /// <param name="chain">The chain.</param>
    /// <param name="members">Ascending.</param>
    /// <param name="cost">r, by time and a state of all components in which the members' are set.</param>
    /// <param name="cancellation">Stops it.</param>
    public GroupCosts(FileChain chain, int[] members, Func<int, int[], double> cost, CancellationToken cancellation)
    {
        this.members = members;
        int[] sizes = Array.ConvertAll(members, member => chain.File.Components[member].Names.Count);
        strides = [.. sizes.Select((_, at) => sizes[..at].Aggregate(1, (count, size) => count * size))];
        var state = new int[chain.Agents.Count];
        double CostAt(int time, int joint)
        {
            for (int at = 0; at < members.Length; at++)
            {
                state[members[at]] = joint / strides[at] % sizes[at];
            }

            return cost(time, state);
        }

        costs = new double[chain.Horizon][][];
        var later = new double[strides[^1] * sizes[^1]];
        for (int time = chain.Horizon - 1; time >= 0; time--)
        {
            cancellation.ThrowIfCancellationRequested();
            costs[time] = new double[members.Length + 1][];
            later = costs[time][^1] = [.. later.Select((ahead, joint) => ahead + CostAt(time + 1, joint))];
            for (int at = members.Length - 1; at >= 0; at--)
            {
                later = costs[time][at] = PullBack(chain.File.Components[members[at]], time, strides[at], later);
            }
        }
    }

    /// <inheritdoc cref="ICostEstimate.Ahead"/>
    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        (int joint, int moved) = (0, 0);
        for (int at = 0; at < members.Length; at++)
        {
            joint += strides[at] * state[members[at]];
            moved += members[at] < agent ? 1 : 0;
        }

        return costs[time][moved][joint];
    }

    private static double[] PullBack(Component component, int time, int stride, double[] later)
    {
        Wide[] weights = Array.ConvertAll(later, cost => Wide.Exp(-cost));
        var earlier = new double[later.Length];
        for (int joint = 0; joint < earlier.Length; joint++)
        {
            int from = joint / stride % component.Names.Count;
            Wide sum = default;
            foreach (Transitions.Move move in component.Transitions.From(from, time))
            {
                sum += Wide.From(move.Probability) * weights[joint + ((move.To - from) * stride)];
            }

            earlier[joint] = 0 - sum.Log();
        }

        return earlier;
    }
}
