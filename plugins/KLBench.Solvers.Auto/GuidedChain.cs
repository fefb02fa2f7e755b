namespace KLBench.Solvers.Auto;

/// <summary>
/// A chain whose estimate of the cost to go comes from beliefs b about its coordinates. For each agent, what lies in a state and
/// ahead of it is taken to be what turns the free move into the next belief:
/// <code>
/// e^{−R − v}(x', t+1) ≈ b_{t+1}(x') / Σ_x b_t(x) q(x'|x)
/// </code>
/// </summary>
internal sealed class GuidedChain(Chain chain, double[][][] beliefs) : Chain
{
    private const double MostMoves = 1e7;

    // What a state is believed to have at least, so that none is ruled out.
    private const double Faint = 1e-12;

    public override int Horizon => chain.Horizon;

    public override IReadOnlyList<int> Start => chain.Start;

    public override IReadOnlyList<Agent> Agents => chain.Agents;

    public override bool IsStationary => chain.IsStationary;

    public override string? Caveat => chain.Caveat;

    public static bool Fits(Chain chain) => chain.Horizon * chain.Agents.Sum(agent => agent.MoveCount) <= MostMoves;

    public override double Cost(int time, ReadOnlySpan<int> state) => chain.Cost(time, state);

    public override int FewestMovesToEnd(ReadOnlySpan<int> state) => chain.FewestMovesToEnd(state);

    public override ICostEstimate CreateCostEstimate(CancellationToken cancellation) => new Estimate(
        [.. Agents.Select((agent, index) => (agent, CoordinatesOf(index)))],
        [.. Enumerable.Range(0, Horizon).Select(time => Agents.Select((_, agent) => Step(time, agent, cancellation)).ToArray())]);

    /// <summary>By rank: the agent's cost from before its move, and from where that leads.</summary>
    private (double[] Before, double[] After) Step(int time, int index, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Agent agent = Agents[index];
        int first = CoordinatesOf(index).Start.Value;
        var moves = new MoveList();
        var state = new int[agent.Sizes.Count];
        double Belief(int when, int rank)
        {
            agent.Unrank(rank, state);
            return state.Select((value, at) => beliefs[when][first + at][value] + Faint).Aggregate(1.0, (all, own) => all * own);
        }

        (int To, double Probability)[] From(int rank)
        {
            agent.Unrank(rank, state);
            moves.Load(agent, time, state);
            IEnumerable<int> all = Enumerable.Range(0, moves.Count);
            return [.. all.Select(move => (agent.Rank(moves.Target(move)), moves.Probability(move)))];
        }

        (int To, double Probability)[][] rows = [.. Enumerable.Range(0, (int)agent.StateCount).Select(From)];
        var free = new double[rows.Length];
        for (int rank = 0; rank < rows.Length; rank++)
        {
            double belief = Belief(time, rank);
            Array.ForEach(rows[rank], move => free[move.To] += belief * move.Probability);
        }

        // A state that is believed impossible is so, however little the free move brings to it.
        double Gain(double next, double brought) => next > 2 * Faint ? next / (brought + (Faint * Faint)) : Faint;
        double[] gains = [.. free.Select((brought, rank) => Gain(Belief(time + 1, rank), brought))];
        return (
            Array.ConvertAll(rows, row => -Math.Log(row.Sum(move => move.Probability * gains[move.To]))),
            Array.ConvertAll(gains, gain => -Math.Log(gain)));
    }

    private sealed class Estimate((Agent Agent, Range Coordinates)[] agents, (double[] Before, double[] After)[][] steps)
        : ICostEstimate
    {
        public double Work => 6 * agents.Length;

        public double Ahead(int time, int agent, ReadOnlySpan<int> state)
        {
            double cost = 0;
            for (int other = 0; other < agents.Length; other++)
            {
                (double[] before, double[] after) = steps[time][other];
                cost += (other < agent ? after : before)[agents[other].Agent.Rank(state[agents[other].Coordinates])];
            }

            return cost;
        }
    }
}
