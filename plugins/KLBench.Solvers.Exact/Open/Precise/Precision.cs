using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>The length of the long numbers, which doubles as often as needed, and the effort that is left for them.</summary>
internal sealed class Precision(Equations equations, double mostEffort, SolverContext context)
{
    private const int FirstBits = 256;
    private const int MostBits = 1 << 15;
    private const int SpareBits = 32;

    // Roughly: an operation on the shortest numbers in nanoseconds, and the operations of an exponential.
    private const double OperationWork = 200;
    private const double ExpOperations = 60;

    private readonly Effort effort = new(context, mostEffort);
    private readonly Dictionary<double, BigFloat> exponentials = [];

    public int Bits { get; private set; } = FirstBits;

    /// <summary>Far more than the relative error that rounding leaves in one state's equation.</summary>
    public BigFloat Rounding => BigFloat.FromDecimal(1, Bits) * BigFloat.PowerOfTwo(SpareBits - Bits);

    public CancellationToken Cancellation => context.Cancellation;

    private double Work => OperationWork * Math.Pow((double)Bits / FirstBits, 1.5);

    public void Double()
    {
        Bits *= 2;
        exponentials.Clear();
    }

    /// <summary>Whether there is time for so many operations, and memory for so many numbers.</summary>
    public bool Affords(double operations, double numbers) =>
        Bits <= MostBits && operations * Work <= effort.Left && numbers * (100 + (Bits / 4)) <= equations.Room / 2;

    public bool TrySpend(double operations)
    {
        effort.Spend(operations * Work);
        return effort.Left >= 0;
    }

    public FillPattern? PatternOf(Network network) => equations.PatternOf(network);

    /// <summary>Whether a positive number and one that is no larger differ only by rounding.</summary>
    public bool AreEqual(BigFloat low, BigFloat high) => !(high - low - (high * Rounding)).IsPositive;

    /// <summary>e^{−R} q of a state's moves, by where they lead.</summary>
    public Dictionary<int, BigFloat> WeighMoves(int state)
    {
        double[] q = [.. equations.Table.Probabilities(state)];
        BigFloat[] weights = Array.ConvertAll(q, probability => BigFloat.FromDecimal(probability, Bits));
        BigFloat scale = Exp(-equations.Table.Cost(state));
        if (Network.SumsToOne(q.Sum(), q.Length))
        {
            scale /= weights.Aggregate((sum, weight) => sum + weight);
        }

        int[] targets = [.. equations.Table.Targets(state)];
        return targets.Zip(weights).ToDictionary(move => move.First, move => move.Second * scale);
    }

    private BigFloat Exp(double power)
    {
        if (!exponentials.TryGetValue(power, out BigFloat value))
        {
            Cancellation.ThrowIfCancellationRequested();
            effort.Spend(ExpOperations * Work);
            exponentials[power] = value = BigFloat.FromDecimal(power, Bits).Exp();
        }

        return value;
    }
}
