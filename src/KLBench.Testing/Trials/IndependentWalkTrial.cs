using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>
/// A chain with many joint states or many steps. Z is the product of the walkers' own, each from one backward pass:
/// <code>
/// z_t(x) = e^{−R(x,t)} Σ q_t(x'|x) z_{t+1}(x')        p_t(x'|x) ∝ q_t(x'|x) z_{t+1}(x')
/// </code>
/// </summary>
internal sealed class IndependentWalkTrial(int[] cells, int horizon, double spread, bool isStationary) : Trial
{
    private readonly IndependentWalk chain = new(cells, horizon, spread, isStationary);

    public override Answers Parts => Answers.Marginals | Answers.Policy;

    public override Reading Truth => field ??= FindTruth();

    /// <summary>Odd and even numbers of agents with 40,000 to 50,000 joint states, and then long horizons.</summary>
    public static IEnumerable<Trial> All()
    {
        int[][] rings = [[211, 233], [31, 37, 41], [13, 14, 15, 17]];
        foreach (int[] cells in rings)
        {
            yield return new IndependentWalkTrial(cells, horizon: 8, spread: 1, isStationary: true);
            yield return new IndependentWalkTrial(cells, horizon: 7, spread: 1, isStationary: false);
            yield return new IndependentWalkTrial(cells, horizon: 6, spread: 1000, isStationary: cells.Length == 3);
        }

        yield return new IndependentWalkTrial([40_009], horizon: 12, spread: 1, isStationary: true);
        yield return new IndependentWalkTrial([5, 7], horizon: 1000, spread: 1, isStationary: false);
        yield return new IndependentWalkTrial([29], horizon: 1000, spread: 1000, isStationary: true);
    }

    public override string Describe() =>
        Invariant($"The model: independent walkers on rings of {string.Join(" × ", cells)} cells make {horizon} moves. ")
        + Invariant($"Costs lie within ±{spread}, and the chain is {(isStationary ? "" : "not ")}stationary.");

    public override Reading Solve(ISolver solver, Arguments settings, SolverContext context) =>
        ChainTrial.Read(chain, ((IChainSolver)solver).Solve(chain, settings, context));

    private Reading FindTruth()
    {
        double logZ = 0;
        var beliefs = new Dictionary<string, Belief>();
        var moves = new MoveList();
        for (int agent = 0; agent < cells.Length; agent++)
        {
            Wide[][] z = PassBackwards(agent, moves);
            logZ += z[0][chain.Start[agent]].Log();
            var marginal = new double[cells[agent]];
            marginal[chain.Start[agent]] = 1;
            beliefs[ChainTrial.NameOf(0, agent)] = new Belief(marginal);
            for (int time = 0; time < horizon; time++)
            {
                marginal = StepForwards(agent, time, marginal, z[time + 1], moves);
                beliefs[ChainTrial.NameOf(time + 1, agent)] = new Belief(marginal);
            }

            if (agent == 0)
            {
                moves.Load(chain.Agents[0], 0, [chain.Start[0]]);
                beliefs[ChainTrial.PolicyName] =
                    new Belief([.. Enumerable.Range(0, moves.Count).Select(move => Probability(moves, move, z[1]))]);
            }
        }

        return new Reading(logZ, beliefs);
    }

    private Wide[][] PassBackwards(int agent, MoveList moves)
    {
        var z = new Wide[horizon + 1][];
        for (int time = horizon; time >= 0; time--)
        {
            z[time] = new Wide[cells[agent]];
            for (int cell = 0; cell < cells[agent]; cell++)
            {
                z[time][cell] = Wide.Exp(-chain.OwnCost(time, agent, cell));
                if (time < horizon)
                {
                    moves.Load(chain.Agents[agent], time, [cell]);
                    z[time][cell] *= Total(moves, z[time + 1]);
                }
            }
        }

        return z;
    }

    private double[] StepForwards(int agent, int time, double[] marginal, Wide[] nextZ, MoveList moves)
    {
        var next = new double[marginal.Length];
        foreach (int cell in Enumerable.Range(0, marginal.Length).Where(cell => marginal[cell] > 0))
        {
            moves.Load(chain.Agents[agent], time, [cell]);
            for (int move = 0; move < moves.Count; move++)
            {
                next[moves.Target(move)[0]] += marginal[cell] * Probability(moves, move, nextZ);
            }
        }

        return next;
    }

    private static Wide Weight(MoveList moves, int move, Wide[] nextZ) =>
        Wide.From(moves.Probability(move)) * nextZ[moves.Target(move)[0]];

    private static double Probability(MoveList moves, int move, Wide[] nextZ) =>
        (Weight(moves, move, nextZ) / Total(moves, nextZ)).ToDouble();

    private static Wide Total(MoveList moves, Wide[] nextZ)
    {
        Wide total = default;
        for (int move = 0; move < moves.Count; move++)
        {
            total += Weight(moves, move, nextZ);
        }

        return total;
    }
}
