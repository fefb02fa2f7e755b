using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Lays out the probabilities that a pass estimates as one vector: that of each first move, and then, if they are wanted, that
/// of each value of each coordinate at each time.
/// </summary>
internal sealed class Shares
{
    private readonly Turns turns;
    private readonly bool hasMarginals;
    private readonly int[] offsets;

    // For each first move: the key of the state that it leads to, and its part of the probability of that state.
    private readonly (ulong Key, double Part)[] firstMoves = [];

    public Shares(Turns turns, bool hasMarginals)
    {
        this.turns = turns;
        this.hasMarginals = hasMarginals;
        offsets = new int[turns.Sizes.Length + 1];
        for (int coordinate = 0; coordinate < turns.Sizes.Length && hasMarginals; coordinate++)
        {
            offsets[coordinate + 1] = checked(offsets[coordinate] + turns.Sizes[coordinate]);
        }

        if (turns.Count > 0)
        {
            var moves = new MoveList();
            Range own = turns.Load(moves, 0, turns.Start);
            ulong KeyAfter(int move) => turns.KeyOf([.. moves.Target(move), .. turns.Start.AsSpan(own.End)]);
            int[] all = [.. Enumerable.Range(0, moves.Count)];
            var sums = all.GroupBy(KeyAfter).ToDictionary(alike => alike.Key, alike => alike.Sum(moves.Probability));
            firstMoves = [.. all.Select(move => (KeyAfter(move), moves.Probability(move) / sums[KeyAfter(move)]))];
        }

        Length = checked(firstMoves.Length + ((turns.Chain.Horizon + 1) * offsets[^1]));
    }

    public int Length { get; }

    /// <summary>A particle's probability is its weight times what follows it, over Z.</summary>
    public double[] Of(Lattice lattice)
    {
        var shares = new double[Length];
        int length = turns.Start.Length;
        foreach ((int turn, Wide[] z) in lattice.Backward(isRaised: true))
        {
            Layer layer = lattice.Layers[turn];
            double ShareOf(int node) => (Wide.Exp(layer.Nodes[node].LogWeight - lattice.LogZ) * z[node]).ToDouble();
            if (turn == 1)
            {
                ILookup<ulong, int> nodes = Enumerable.Range(0, z.Length).ToLookup(node => layer.Nodes[node].Key);
                Array.ConvertAll(firstMoves, move => move.Part * nodes[move.Key].Sum(ShareOf)).CopyTo(shares, 0);
            }

            for (int node = 0; hasMarginals && turns.BeginsStep(turn) && node < z.Length; node++)
            {
                double share = z[node].IsZero ? 0 : ShareOf(node);
                for (int coordinate = 0; share > 0 && coordinate < length; coordinate++)
                {
                    shares[StartOf(turn / turns.AgentCount, coordinate) + layer.States[(node * length) + coordinate]] += share;
                }
            }
        }

        return shares;
    }

    public double[] FirstMoves(double[] shares) => shares[..firstMoves.Length];

    public double[][][]? Marginals(double[] shares) => !hasMarginals ? null :
    [
        .. Enumerable.Range(0, turns.Chain.Horizon + 1).Select(time =>
            turns.Sizes.Select((size, coordinate) => shares.AsSpan(StartOf(time, coordinate), size).ToArray()).ToArray()),
    ];

    private int StartOf(int time, int coordinate) => firstMoves.Length + (time * offsets[^1]) + offsets[coordinate];
}
