using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>Sums weights over joint states down to the marginal of each coordinate.</summary>
internal sealed class CoordinateMarginals(Chain chain, JointSpace space)
{
    private readonly int[][] statesByRank = [.. chain.Agents.Select(ListStates)];
    private readonly double[][] agentMarginals = [.. space.Counts.Select(count => new double[count])];

    public double[][] Of(ReadOnlySpan<Wide> weights)
    {
        Wide scale = Wide.One / WeightSpan.Sum(weights);
        var marginals = new List<double[]>();
        for (int agent = 0; agent < agentMarginals.Length; agent++)
        {
            SumOverOthers(agent, weights, scale);
            IReadOnlyList<int> sizes = chain.Agents[agent].Sizes;
            double[][] own = [.. sizes.Select(size => new double[size])];
            for (int rank = 0; rank < agentMarginals[agent].Length; rank++)
            {
                for (int coordinate = 0; coordinate < own.Length; coordinate++)
                {
                    own[coordinate][statesByRank[agent][(rank * own.Length) + coordinate]] += agentMarginals[agent][rank];
                }
            }

            marginals.AddRange(own);
        }

        return [.. marginals];
    }

    private static int[] ListStates(Agent agent)
    {
        int count = (int)agent.StateCount;
        int length = agent.Sizes.Count;
        var states = new int[count * length];
        for (int rank = 0; rank < count; rank++)
        {
            agent.Unrank(rank, states.AsSpan(rank * length, length));
        }

        return states;
    }

    private void SumOverOthers(int agent, ReadOnlySpan<Wide> weights, Wide scale)
    {
        double[] marginal = agentMarginals[agent];
        int stride = space.Strides[agent];
        Array.Clear(marginal);
        for (int block = 0; block < weights.Length; block += marginal.Length * stride)
        {
            for (int rank = 0; rank < marginal.Length; rank++)
            {
                marginal[rank] += (WeightSpan.Sum(weights.Slice(block + (rank * stride), stride)) * scale).ToDouble();
            }
        }
    }
}
