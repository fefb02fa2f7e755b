using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Sums probabilities of joint states down to the marginal of each coordinate.</summary>
internal sealed class CoordinateMarginals(Space space)
{
    private readonly int[][] states = [.. space.Chain.Agents.Select((_, agent) => ListStates(space, agent))];
    private readonly double[][] agentMarginals = [.. space.AgentCounts.Select(count => new double[count])];

    /// <summary>What it holds for a share of the states, the marginals of all times included.</summary>
    public static double Bytes(Chain chain, double share) => chain.Agents.Sum(agent =>
        (share * agent.StateCount * (sizeof(double) + (agent.Sizes.Count * sizeof(int))))
        + ((chain.Horizon + 1.0) * sizeof(double) * agent.Sizes.Sum(size => (double)size)));

    public double[][] Of(ReadOnlySpan<double> probabilities, out double total)
    {
        total = 0;
        var marginals = new List<double[]>();
        for (int agent = 0; agent < agentMarginals.Length; agent++)
        {
            double[] marginal = agentMarginals[agent];
            total = SumOverOthers(marginal, space.Strides[agent], probabilities);
            double[][] own = [.. space.Chain.Agents[agent].Sizes.Select(size => new double[size])];
            for (int index = 0; index < marginal.Length; index++)
            {
                for (int coordinate = 0; marginal[index] > 0 && coordinate < own.Length; coordinate++)
                {
                    own[coordinate][states[agent][(index * own.Length) + coordinate]] += marginal[index] / total;
                }
            }

            marginals.AddRange(own);
        }

        return [.. marginals];
    }

    private static int[] ListStates(Space space, int agent)
    {
        int length = space.Chain.Agents[agent].Sizes.Count;
        var states = new int[space.AgentCounts[agent] * length];
        for (int index = 0; index < space.AgentCounts[agent]; index++)
        {
            space.WriteState(agent, index, states.AsSpan(index * length, length));
        }

        return states;
    }

    private static double SumOverOthers(double[] marginal, int stride, ReadOnlySpan<double> probabilities)
    {
        Array.Clear(marginal);
        for (int start = 0, index = 0; start < probabilities.Length; start += stride)
        {
            marginal[index] += stride == 1 ? probabilities[start] : FixedOrder.Sum(probabilities.Slice(start, stride));
            index = index + 1 == marginal.Length ? 0 : index + 1;
        }

        return marginal.Sum();
    }
}
