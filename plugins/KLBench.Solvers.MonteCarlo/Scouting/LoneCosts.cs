using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// The exact cost to go of one agent that is alone, with a cost r of its own state:
/// v_t(x) = r(x,t) − log Σ q_t(x'|x) e^{−v_{t+1}(x')}. Its sum over the agents makes a good <see cref="ICostEstimate"/>.
/// </summary>
internal sealed class LoneCosts
{
    // By time and rank: v, and v without the state's own cost.
    private readonly double[][] whole;
    private readonly double[][] ahead;

    /// <param name="agent">The agent.</param>
    /// <param name="horizon">T.</param>
    /// <param name="cost">r, by time and rank.</param>
    /// <param name="cancellation">Stops it.</param>
    public LoneCosts(Agent agent, int horizon, Func<int, int, double> cost, CancellationToken cancellation)
    {
        int count = (int)agent.StateCount;
        whole = new double[horizon + 1][];
        ahead = new double[horizon + 1][];
        var later = new Wide[count];
        for (int time = horizon; time >= 0; time--)
        {
            cancellation.ThrowIfCancellationRequested();
            ahead[time] = time == horizon ? new double[count] : PullBack(agent, time, later);
            whole[time] = new double[count];
            for (int rank = 0; rank < count; rank++)
            {
                whole[time][rank] = cost(time, rank) + ahead[time][rank];
                later[rank] = Wide.Exp(-whole[time][rank]);
            }
        }
    }

    /// <summary>The agent's cost after a time, from its state then, or from its next state if it has moved.</summary>
    public double After(int time, bool hasMoved, int rank) => hasMoved ? whole[time + 1][rank] : ahead[time][rank];

    private static double[] PullBack(Agent agent, int time, Wide[] later)
    {
        var costs = new double[later.Length];
        var moves = new MoveList();
        var state = new int[agent.Sizes.Count];
        for (int rank = 0; rank < costs.Length; rank++)
        {
            agent.Unrank(rank, state);
            moves.Load(agent, time, state);
            Wide sum = default;
            for (int move = 0; move < moves.Count; move++)
            {
                sum += Wide.From(moves.Probability(move)) * later[agent.Rank(moves.Target(move))];
            }

            costs[rank] = 0 - sum.Log();
        }

        return costs;
    }
}
