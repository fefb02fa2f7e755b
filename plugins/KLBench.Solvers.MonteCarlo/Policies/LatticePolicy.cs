using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>The optimal control among the paths of a lattice. It never leaves them.</summary>
internal sealed class LatticePolicy : IPolicy
{
    private readonly Turns turns;
    private readonly IPolicy? fallback;

    // For each turn: the ascending keys of the states that have a way on, and log(e^{−R} z) of each.
    private readonly ulong[][] keys;
    private readonly double[][] logs;

    /// <param name="lattice">It must get through.</param>
    /// <param name="fallback">For other states. Without one they are hopeless.</param>
    public LatticePolicy(Lattice lattice, IPolicy? fallback)
    {
        turns = lattice.Turns;
        this.fallback = fallback;
        keys = new ulong[lattice.Layers.Count][];
        logs = new double[lattice.Layers.Count][];
        foreach ((int turn, Wide[] z) in lattice.Backward(isRaised: false))
        {
            Node[] nodes = lattice.Layers[turn].Nodes;
            int[] live = [.. Enumerable.Range(0, z.Length).Where(node => !z[node].IsZero)];
            keys[turn] = Array.ConvertAll(live, node => nodes[node].Key);
            logs[turn] = Array.ConvertAll(live, node => z[node].Log() - nodes[node].Cost);
            Array.Sort(keys[turn], logs[turn]);
        }
    }

    public double CostToGo(int time, ReadOnlySpan<int> state)
    {
        double cost = -LogAt(turns.Of(time, 0), state);
        return double.IsFinite(cost) || fallback is null ? cost : fallback.CostToGo(time, state);
    }

    public double[] MoveProbabilities(int time, int agent, ReadOnlySpan<int> state)
    {
        var moves = new MoveList();
        int turn = turns.Of(time, agent);
        Range own = turns.Load(moves, turn, state);
        int[] next = [.. state];
        var weights = new Wide[moves.Count];
        for (int move = 0; move < moves.Count; move++)
        {
            moves.Target(move).CopyTo(next.AsSpan(own));
            weights[move] = Wide.From(moves.Probability(move)) * Wide.Exp(LogAt(turn + 1, next));
        }

        var probabilities = new double[moves.Count];
        WeightSpan.ToProbabilities<Wide>(weights, probabilities);
        return probabilities.Sum() > 0 || fallback is null ? probabilities : fallback.MoveProbabilities(time, agent, state);
    }

    private double LogAt(int turn, ReadOnlySpan<int> state)
    {
        int place = Array.BinarySearch(keys[turn], turns.KeyOf(state));
        return place >= 0 ? logs[turn][place] : double.NegativeInfinity;
    }
}
