using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>p_t(x'|x) ∝ q_t(x'|x) z_{t+1}(x'), one agent at a time, from the stored messages.</summary>
/// <param name="space">The states.</param>
/// <param name="messages">z.</param>
/// <param name="add">How the messages combine two moves' weights.</param>
internal sealed class OptimalPolicy(Space space, Checkpoints messages, Func<Wide, Wide, Wide> add) : IPolicy
{
    private readonly Chain chain = space.Chain;
    private readonly Lock reading = new();
    private readonly Cone? cone = space is ReachedSpace reached ? new Cone(reached, messages, add) : null;

    public double CostToGo(int time, ReadOnlySpan<int> state) => -Z(time, state).Log();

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
                ? Total(MoveWeights(time, agent + 1, next))
                : Z(time + 1, next);
            weights[move] = Wide.From(moves.Probability(move)) * rest;
        }

        return weights;
    }

    private Wide Z(int time, ReadOnlySpan<int> state)
    {
        if (cone is null && !messages.Stages.Has(time))
        {
            return Wide.Exp(-chain.Cost(time, state)) * Total(MoveWeights(time, 0, state.ToArray()));
        }

        int index = space.IndexOf(time, state);
        lock (reading)
        {
            return cone?.At(time, index) ?? messages.At(messages.Stages.Next(time))[index];
        }
    }

    private Wide Total(Wide[] weights) => weights.Aggregate(default, add);
}
