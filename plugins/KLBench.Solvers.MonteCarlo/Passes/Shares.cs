using KLBench.Numerics;

namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Lays out the probabilities that a pass estimates as one vector: that of each first move, and then that of each value of each
/// coordinate at each time, unless those are too many and not wanted.
/// </summary>
internal sealed class Shares
{
    private const double MostUnwanted = 1e6;

    private readonly Turns turns;
    private readonly int[] offsets;

    // For each first move: the key of the state that it leads to, and its part of the probability of that state.
    private readonly (ulong Key, double Part)[] firstMoves = [];

    public Shares(Turns turns, bool wantsMarginals)
    {
        this.turns = turns;
        HasMarginals = wantsMarginals || (turns.Chain.Horizon + 1) * turns.Sizes.Sum(size => (double)size) <= MostUnwanted;
        offsets = new int[turns.Sizes.Length + 1];
        for (int coordinate = 0; coordinate < turns.Sizes.Length && HasMarginals; coordinate++)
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

    public bool HasMarginals { get; }

    public int PlaceOf(int time, int coordinate, int value) => StartOf(time, coordinate) + value;

    /// <summary>The most, at any one time, of Σ_i KL(one_i ‖ other_i), where the other is taken to rule nothing out.</summary>
    public double Divergence(double[] one, double[] other)
    {
        const double Unseen = 0.002;
        double Term(int place) => one[place] * Math.Log((one[place] + Unseen) / (other[place] + Unseen));
        return Enumerable.Range(0, turns.Chain.Horizon + 1)
            .Max(time => Enumerable.Range(StartOf(time, 0), offsets[^1]).Sum(Term));
    }

    /// <summary>The total variation between marginals at the worst time: on average over the coordinates, and at most.</summary>
    public (double Mean, double Largest) Distance(double[] one, double[] other)
    {
        double Variation(int time, int coordinate) =>
            Enumerable.Range(StartOf(time, coordinate), turns.Sizes[coordinate]).Sum(at => Math.Abs(one[at] - other[at])) / 2;
        double[][] all = [.. Enumerable.Range(0, turns.Chain.Horizon + 1)
            .Select(time => turns.Sizes.Select((_, coordinate) => Variation(time, coordinate)).ToArray())];
        return (all.Max(slice => slice.Average()), all.Max(slice => slice.Max()));
    }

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

            for (int node = 0; HasMarginals && turns.BeginsStep(turn) && node < z.Length; node++)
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

    public double[][][]? Marginals(double[] shares) => !HasMarginals ? null :
    [
        .. Enumerable.Range(0, turns.Chain.Horizon + 1).Select(time =>
            turns.Sizes.Select((size, coordinate) => shares.AsSpan(StartOf(time, coordinate), size).ToArray()).ToArray()),
    ];

    private int StartOf(int time, int coordinate) => firstMoves.Length + (time * offsets[^1]) + offsets[coordinate];
}
