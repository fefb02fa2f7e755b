using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Sums probabilities of joint states down to the marginal of each coordinate.</summary>
internal sealed class CoordinateMarginals(Space space)
{
    private readonly int[][] states = [.. space.Chain.Agents.Select((_, agent) => space.ListStates(agent))];
    private readonly double[][] agentMarginals = [.. space.AgentCounts.SkipLast(1).Select(count => new double[count])];

    /// <summary>What it holds for a share of the states, the marginals of all times included.</summary>
    public static double Bytes(Chain chain, double share) => chain.Agents.Sum(agent =>
        (share * agent.StateCount * (sizeof(double) + (agent.Sizes.Count * sizeof(int))))
        + ((chain.Horizon + 1.0) * sizeof(double) * agent.Sizes.Sum(size => (double)size)));

    /// <param name="probabilities">In proportion to those of the joint states. They are written over.</param>
    /// <param name="total">Their sum.</param>
    public double[][] Of(Span<double> probabilities, out double total)
    {
        for (int agent = 0; agent < agentMarginals.Length; agent++)
        {
            probabilities = SumOutFirst(probabilities, agentMarginals[agent]);
        }

        total = FixedOrder.Sum(probabilities);
        var marginals = new List<double[]>();
        for (int agent = 0; agent < states.Length; agent++)
        {
            marginals.AddRange(ByCoordinate(agent, agent < agentMarginals.Length ? agentMarginals[agent] : probabilities, total));
        }

        return [.. marginals];
    }

    /// <summary>Writes the marginal of the agent that changes slowest, and returns the joint one of the others.</summary>
    private static Span<double> SumOutFirst(Span<double> probabilities, double[] marginal)
    {
        Span<double> others = probabilities[..(probabilities.Length / marginal.Length)];
        marginal[0] = FixedOrder.Sum(others);
        for (int index = 1; index < marginal.Length; index++)
        {
            Span<double> slice = probabilities.Slice(index * others.Length, others.Length);
            marginal[index] = FixedOrder.Sum(slice);
            TensorPrimitives.Add(others, slice, others);
        }

        return others;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[][] ByCoordinate(int agent, ReadOnlySpan<double> marginal, double total)
    {
        double[][] own = [.. space.Chain.Agents[agent].Sizes.Select(size => new double[size])];
        for (int index = 0; index < marginal.Length; index++)
        {
            double weight = marginal[index];
            ReadOnlySpan<int> state = states[agent].AsSpan(index * own.Length, own.Length);
            for (int coordinate = 0; weight > 0 && coordinate < own.Length; coordinate++)
            {
                own[coordinate][state[coordinate]] += weight;
            }
        }

        foreach (double[] weights in total > 0 ? own : [])
        {
            for (int value = 0; value < weights.Length; value++)
            {
                weights[value] /= total;
            }
        }

        return own;
    }
}
