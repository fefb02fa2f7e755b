namespace KLBench.Solvers.Exact;

/// <summary>A network's matrix A = e^{−R} q in long numbers, for what doubles cannot settle.</summary>
internal sealed class PreciseNetwork
{
    private readonly Network network;
    private readonly Precision precision;
    private readonly Elimination<BigFloat> factors;
    private readonly BigFloat[] arcs;
    private readonly double operations;

    private PreciseNetwork(Network network, FillPattern pattern, double operations, Precision precision)
    {
        (this.network, this.operations, this.precision) = (network, operations, precision);
        factors = new Elimination<BigFloat>(pattern, weight => BigFloat.Max(BigFloat.One - weight, default));
        arcs = new BigFloat[network.ArcCount];
        for (int state = 0; state < network.Count; state++)
        {
            Dictionary<int, BigFloat> row = precision.WeighMoves(network.Members[state]);
            for (int arc = network.Starts[state]; arc < network.Starts[state + 1]; arc++)
            {
                arcs[arc] = row[network.Members[network.Targets[arc]]];
            }
        }
    }

    /// <summary>Null if it would take too much time or memory.</summary>
    public static PreciseNetwork? Of(Network network, Precision precision)
    {
        const double FewestEliminations = 4;
        if (!precision.Affords(network.ArcCount, numbers: network.ArcCount) || precision.PatternOf(network) is not { } pattern)
        {
            return null;
        }

        double numbers = (2.0 * pattern.Rows.Length) + (2.0 * network.ArcCount) + (8.0 * network.Count);
        double operations = (4 * pattern.Products) + (4 * numbers);
        return precision.Affords(FewestEliminations * operations, numbers)
            ? new PreciseNetwork(network, pattern, operations, precision)
            : null;
    }

    /// <summary>
    /// The largest eigenvalue e^{−c} of states that all lead to each other, or null if the effort runs out. It lies between the
    /// least and the largest of A z / z, and inverse iteration closes that bracket (Noda, 1971).
    /// </summary>
    /// <param name="z">A guess at its eigenvector, which is improved.</param>
    public BigFloat? FindRoot(BigFloat[] z)
    {
        BigFloat nudge = precision.Rounding * BigFloat.PowerOfTwo(-8);
        for (int boldness = 0; precision.TrySpend(operations);)
        {
            BigFloat[] ratios = [.. z.Select((own, state) => Ahead(state, z) / own)];
            BigFloat low = ratios.Aggregate(BigFloat.Min);
            BigFloat high = ratios.Aggregate(BigFloat.Max);
            if (precision.AreEqual(low, high))
            {
                return high;
            }

            // The top of the bracket is a safe shift, but between two equal wells it only halves the error. So it tries lower.
            BigFloat shift = low + ((high - low) * BigFloat.PowerOfTwo(-boldness));
            bool isAboveRoot = Factor(shift + (shift * nudge));
            boldness = isAboveRoot ? Math.Min((2 * boldness) + 1, precision.Bits) : boldness / 4;
            if (isAboveRoot)
            {
                factors.Solve(z).CopyTo(z, 0);
            }
        }

        return null;
    }

    /// <summary>Factors I − A / root. False if the sum over paths diverges.</summary>
    public bool Factor(BigFloat root)
    {
        BigFloat inverse = BigFloat.One / root;
        return factors.Factor(Array.ConvertAll(arcs, arc => arc * inverse), deficits: null, precision.Cancellation);
    }

    /// <summary>
    /// After <see cref="Factor"/>: v of the paths to the exits. An error of each step adds up along a path, so its bound is that
    /// error times the mean number of steps.
    /// </summary>
    /// <param name="average">−log of the root.</param>
    public Values SolveExits(double average)
    {
        const double DoubleRounding = 1e-15;
        precision.TrySpend(operations);
        BigFloat[] z = factors.Solve(
            [.. network.LogExits.Select((exit, state) => BigFloat.Exp(exit + average - network.Costs[state]))]);
        double[] costs = Array.ConvertAll(z, weight => 0 - weight.Log());
        BigFloat stepError = precision.Rounding * BigFloat.PowerOfTwo(2);
        double[] errors = Accumulate(z, _ => stepError);
        return new Values(costs, [.. errors.Zip(costs, (error, cost) => error + (DoubleRounding * (1 + Math.Abs(cost))))], 0)
        {
            Sensitivity = Accumulate(z, state => BigFloat.From(Math.Abs(network.Costs[state]))).Max(),
        };
    }

    /// <summary>The mean sum of a figure along the optimal paths from each state.</summary>
    private double[] Accumulate(BigFloat[] z, Func<int, BigFloat> figure) =>
        [.. factors.Solve([.. z.Select((own, state) => own * figure(state))]).Zip(z, (sum, own) => (sum / own).ToDouble())];

    private BigFloat Ahead(int state, BigFloat[] z)
    {
        BigFloat sum = default;
        for (int arc = network.Starts[state]; arc < network.Starts[state + 1]; arc++)
        {
            sum += arcs[arc] * z[network.Targets[arc]];
        }

        return sum;
    }
}
