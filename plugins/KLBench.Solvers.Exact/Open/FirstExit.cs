using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// Solves z = A z + b, with A = e^{−R} q, by one elimination. It tries doubles, with each state's z scaled by a guess from the
/// cheapest paths. If the result cannot be certified, it uses wide weights.
/// </summary>
internal sealed class FirstExit(Network network, FillPattern? pattern, SolverContext context)
{
    // The true cost lies between those of the cheapest paths with all of −log q and with none.
    private const double GuessedShare = 0.5;

    // A sum that diverges never settles.
    private const int MostIterations = 80;

    /// <summary>Null if the sum diverges.</summary>
    public Values? Solve()
    {
        double[] guess = new CheapestPaths(network, pattern is null ? 1 : GuessedShare, ignoresGains: true).Costs;
        if (pattern is null)
        {
            return new Newton(network, pattern, context).Solve(guess, MostIterations);
        }

        if (Eliminate<Plain>(pattern, guess, deficits: null) is { IsExact: true } quick)
        {
            return quick;
        }

        double[] deficits = [.. network.Costs.Zip(network.Leaks, (cost, leak) => Loss(cost) + (Math.Exp(-cost) * leak))];
        bool isStable = Array.TrueForAll(deficits, deficit => deficit >= 0) && network.Costs.Min() >= 0;
        Values? wide = Eliminate(pattern, new double[network.Count], isStable ? Array.ConvertAll(deficits, Wide.From) : null);
        return wide is null ? null : wide with { IsStable = isStable };
    }

    /// <summary>1 − e^{−R}, with all its digits where R is small.</summary>
    private static double Loss(double cost) =>
        Math.Abs(cost) < 1 ? 2 * Math.Exp(-cost / 2) * Math.Sinh(cost / 2) : 1 - Math.Exp(-cost);

    /// <summary>Solves for y = z e^{scale}.</summary>
    private Values? Eliminate<T>(FillPattern fill, double[] scale, T[]? deficits)
        where T : struct, IWeight<T>
    {
        var arcs = new T[network.ArcCount];
        var exits = new T[network.Count];
        for (int state = 0; state < network.Count; state++)
        {
            double own = scale[state] - network.Costs[state];
            exits[state] = T.Exp(own + network.LogExits[state]);
            for (int arc = network.Starts[state]; arc < network.Starts[state + 1]; arc++)
            {
                arcs[arc] = T.From(network.Probabilities[arc]) * T.Exp(own - scale[network.Targets[arc]]);
            }
        }

        var factors = new Elimination<T>(fill);
        if (!factors.Factor(arcs, deficits, context.Cancellation))
        {
            return null;
        }

        T[] scaled = factors.Solve(exits);
        IEnumerable<int> states = Enumerable.Range(0, scaled.Length);
        double[] values = [.. states.Select(state => scale[state] - scaled[state].Log())];
        double[] Accumulate(double[] figures)
        {
            T[] sums = factors.Solve([.. states.Select(state => T.From(figures[state]) * scaled[state])]);
            return [.. states.Select(state => (sums[state] / scaled[state]).ToDouble())];
        }

        if (!Array.TrueForAll(values, double.IsFinite))
        {
            return null;
        }

        (double[]? errors, double residual) = new Bellman(network, doubt: 0, context.Cancellation).Certify(values, Accumulate);
        return new Values(values, errors, residual);
    }
}
