using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>The control of an open chain that follows from a cost to go: p(x'|x) ∝ q(x'|x) e^{−γ v(x')}.</summary>
/// <param name="chain">The chain.</param>
/// <param name="valueOf">v by a state's key. It is NaN where it is not known.</param>
public sealed class ValuePolicy(OpenChain chain, Func<long, double> valueOf) : IPolicy
{
    private readonly JointStates states = new(chain);

    /// <summary>The states whose v is only one choice among several that are all right. They steer, and report no v.</summary>
    public Func<long, bool> IsArbitrary { get; init; } = _ => false;

    public double CostToGo(int time, ReadOnlySpan<int> state)
    {
        long key = states.KeyOf(state);
        return IsArbitrary(key) ? double.NaN : valueOf(key);
    }

    public double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state)
    {
        var moves = new MoveList();
        Range own = states.CoordinatesOf(agent);
        moves.Load(chain.Agents[agent], 0, state[own]);
        bool isOver = agent == 0 && (states.IsGoal(state) || double.IsPositiveInfinity(chain.Cost(state)));
        int[] next = [.. state];
        var weights = new Wide[moves.Count];
        for (int move = 0; move < moves.Count && !isOver; move++)
        {
            moves.Target(move).CopyTo(next.AsSpan(own));
            weights[move] = Wide.From(moves.Probability(move)) * WeightAfter(agent, next);
        }

        var probabilities = new double[moves.Count];
        WeightSpan.ToProbabilities<Wide>(weights, probabilities);
        return probabilities;
    }

    private Wide WeightAfter(int agent, int[] state)
    {
        Wide sum = default;
        lock (states)
        {
            foreach ((long key, double probability) in states.Successors(state, agent + 1))
            {
                double value = valueOf(key);
                sum += double.IsNaN(value) ? default : Wide.From(probability) * Wide.Exp(-states.Discount * value);
            }
        }

        return sum;
    }
}
