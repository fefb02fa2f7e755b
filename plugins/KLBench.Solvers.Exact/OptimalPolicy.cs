using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>p_t(x'|x) ∝ q_t(x'|x) z_{t+1}(x'), one agent at a time, from the stored messages.</summary>
internal sealed class OptimalPolicy(Chain chain, JointSpace space, double[][] logMessages) : IPolicy
{
    public double CostToGo(int time, ReadOnlySpan<int> state) => -logMessages[time][space.Rank(state)];

    public double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state)
    {
        Wide[] weights = MoveWeights(time, agent, state.ToArray());
        var probabilities = new double[weights.Length];
        WeightSpan.ToProbabilities<Wide>(weights, probabilities);
        return probabilities;
    }

    /// <summary>Each move's q times z_{t+1}, summed over the moves of the agents after this one.</summary>
    private Wide[] MoveWeights(int time, int agent, int[] state)
    {
        Range own = chain.CoordinatesOf(agent);
        var moves = new MoveList();
        moves.Load(chain.Agents[agent], time, state.AsSpan(own));
        int[] next = [.. state];
        var weights = new Wide[moves.Count];
        for (int move = 0; move < moves.Count; move++)
        {
            moves.Target(move).CopyTo(next.AsSpan(own));
            Wide rest = agent + 1 < chain.Agents.Count
                ? WeightSpan.Sum<Wide>(MoveWeights(time, agent + 1, next))
                : Wide.Exp(logMessages[time + 1][space.Rank(next)]);
            weights[move] = Wide.From(moves.Probability(move)) * rest;
        }

        return weights;
    }
}
