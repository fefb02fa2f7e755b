using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>A made-up cost of a coordinate's value at a time.</summary>
internal delegate double Lure(int time, int coordinate, int value);

/// <summary>
/// A look-ahead by structured mean field (Ghahramani and Jordan, 1997). Each agent in turn plans alone, under the mean cost
/// that it would meet among the others' paths:
/// <code>
/// r_i(x, t) = ⟨R(x, x_others(t), t)⟩
/// </code>
/// Which mode that settles in depends on the paths that it starts from.
/// </summary>
internal sealed class MeanField : ICostEstimate
{
    private const int MostSweeps = 10;
    private const double Settled = 0.015;

    // In nats. Among the others' paths a forbidden state may only seem so, and a look-ahead must not rule it out.
    private const double Forbidden = 1e4;

    private readonly Turns turns;
    private readonly Shares shares;
    private readonly Route valid;
    private readonly SeededRandom random;
    private readonly int[][][] paths;
    private readonly LoneCosts[] agents;

    /// <param name="turns">The chain.</param>
    /// <param name="shares">Lays out its marginals.</param>
    /// <param name="valid">A path of positive weight, which shows each agent where it may not be.</param>
    /// <param name="count">The number of paths.</param>
    /// <param name="random">Draws them.</param>
    public MeanField(Turns turns, Shares shares, Route valid, int count, SeededRandom random)
    {
        (this.turns, this.shares, this.valid, this.random) = (turns, shares, valid, random);
        agents = new LoneCosts[turns.AgentCount];
        paths = [.. Enumerable.Range(0, count).Select(_ => valid.States.Select(state => state.ToArray()).ToArray())];
    }

    public double Work => 6 * agents.Length;

    /// <summary>One of its own.</summary>
    public int[][] Path => paths[0];

    public double[] Marginals { get; private set; } = [];

    /// <summary>Of a sweep, in nanoseconds, roughly. A cost may look at every pair of coordinates.</summary>
    public static double WorkOf(Turns turns, int count) => (turns.Chain.Horizon + 1) * turns.Agents.Sum(
        agent => (80 * agent.MoveCount) + (count * agent.StateCount * (50 + (5.0 * turns.Sizes.Length * turns.Sizes.Length))));

    /// <summary>Starts from paths under a lure, and returns the number of sweeps after that.</summary>
    public int Settle(Lure lure, CancellationToken cancellation)
    {
        Sweep((agent, time) => Lured(agent, time, lure), cancellation);
        for (int sweep = 1; ; sweep++)
        {
            double[] before = Marginals;
            Sweep(MeanCosts, cancellation);
            if (sweep == MostSweeps || shares.Distance(before, Marginals).Mean < Settled)
            {
                return sweep;
            }
        }
    }

    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        double cost = 0;
        IReadOnlyList<Agent> all = turns.Agents;
        for (int other = 0; other < agents.Length; other++)
        {
            cost += agents[other].After(time, hasMoved: other < agent, all[other].Rank(state[turns.CoordinatesOf(other)]));
        }

        return cost;
    }

    private void Sweep(Func<int, int, double[]> costsOf, CancellationToken cancellation)
    {
        Marginals = new double[shares.Length];
        foreach ((int index, Agent agent) in turns.Agents.Index())
        {
            double[][] costs = [.. Enumerable.Range(0, turns.Chain.Horizon + 1).Select(time => costsOf(index, time))];
            agents[index] = new LoneCosts(agent, turns.Chain.Horizon, (time, rank) => costs[time][rank], cancellation);
            Follow(index);
        }
    }

    private double[] Lured(int agent, int time, Lure lure)
    {
        double[] costs = Costs(agent, time, valid.States[time]);
        var state = new int[turns.Agents[agent].Sizes.Count];
        int first = turns.CoordinatesOf(agent).Start.Value;
        for (int rank = 0; rank < costs.Length; rank++)
        {
            turns.Agents[agent].Unrank(rank, state);
            double lured = state.Select((value, at) => lure(time, first + at, value)).Sum();
            costs[rank] = double.IsFinite(costs[rank]) ? lured : Forbidden;
        }

        return costs;
    }

    private double[] MeanCosts(int agent, int time)
    {
        var means = new double[(int)turns.Agents[agent].StateCount];
        double[][] rows = [.. paths.Select(path => Costs(agent, time, path[time])).Where(row => row.Any(double.IsFinite))];
        foreach (double[] row in rows)
        {
            double least = row.Min();
            for (int rank = 0; rank < means.Length; rank++)
            {
                means[rank] += (double.IsFinite(row[rank]) ? row[rank] - least : Forbidden) / rows.Length;
            }
        }

        return means;
    }

    /// <summary>R with one agent in each of its states.</summary>
    private double[] Costs(int agent, int time, int[] others)
    {
        int[] state = [.. others];
        var costs = new double[(int)turns.Agents[agent].StateCount];
        for (int rank = 0; rank < costs.Length; rank++)
        {
            turns.Agents[agent].Unrank(rank, state.AsSpan(turns.CoordinatesOf(agent)));
            costs[rank] = turns.Chain.Cost(time, state);
        }

        return costs;
    }

    /// <summary>Follows an agent's own optimal control forwards: for its marginals, and for its part of each path.</summary>
    private void Follow(int index)
    {
        (Agent agent, Range own) = (turns.Agents[index], turns.CoordinatesOf(index));
        var moves = new MoveList();
        var state = new int[agent.Sizes.Count];
        Dictionary<int, double> now = new() { [agent.Rank(turns.Start.AsSpan(own))] = 1 };
        for (int time = 0; time <= turns.Chain.Horizon; time++)
        {
            (int To, double Chance)[] ControlFrom(ReadOnlySpan<int> from)
            {
                moves.Load(agent, time, from);
                double ahead = agents[index].After(time, hasMoved: false, agent.Rank(from));
                double Gain(int to) => Math.Exp(ahead - agents[index].After(time, hasMoved: true, to));
                IEnumerable<int> targets = Enumerable.Range(0, moves.Count).Select(move => agent.Rank(moves.Target(move)));
                return [.. targets.Select((to, move) => (to, moves.Probability(move) * Gain(to)))];
            }

            Dictionary<int, double> next = [];
            foreach ((int rank, double share) in now.Where(place => place.Value > 0))
            {
                agent.Unrank(rank, state);
                for (int at = 0; at < state.Length; at++)
                {
                    Marginals[shares.PlaceOf(time, own.Start.Value + at, state[at])] += share;
                }

                foreach ((int to, double chance) in time < turns.Chain.Horizon ? ControlFrom(state) : [])
                {
                    next[to] = next.GetValueOrDefault(to) + (share * chance);
                }
            }

            foreach (int[][] path in time < turns.Chain.Horizon ? paths : [])
            {
                int to = ControlFrom(path[time].AsSpan(own)).MaxBy(move => move.Chance / -Math.Log(random.NextDouble())).To;
                agent.Unrank(to, path[time + 1].AsSpan(own));
            }

            now = next;
        }
    }
}
