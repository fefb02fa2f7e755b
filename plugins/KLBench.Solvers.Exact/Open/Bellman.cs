using System.Numerics.Tensors;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>One step T of a network's equations from some values v, and the policy that those give.</summary>
/// <param name="network">The equations.</param>
/// <param name="doubt">A bound on the error of each state's cost.</param>
/// <param name="cancellation">Stops it.</param>
internal sealed class Bellman(Network network, double doubt, CancellationToken cancellation)
{
    private const double Epsilon = 2.3e-16;

    /// <summary>T v − v, in nats.</summary>
    public double[] Residuals { get; } = new double[network.Count];

    /// <summary>How much of each residual may be rounding.</summary>
    public double[] Roundings { get; } = new double[network.Count];

    /// <summary>The policy's probability of each arc.</summary>
    public double[] Policy { get; } = new double[network.ArcCount];

    /// <summary>Its probability of leaving from each state.</summary>
    public double[] Exits { get; } = new double[network.Count];

    public void Apply(double[] values)
    {
        cancellation.ThrowIfCancellationRequested();
        for (int state = 0; state < network.Count; state++)
        {
            double ahead = Ahead(state, values);
            int terms = network.Starts[state + 1] - network.Starts[state];
            Residuals[state] = network.Costs[state] + ahead - values[state];
            double sizes = Math.Abs(network.Costs[state]) + Math.Abs(ahead) + Math.Abs(values[state]) + terms + 4;
            Roundings[state] = doubt + (Epsilon * sizes);
        }
    }

    /// <summary>
    /// For each state, a bound on the error of v, or null if none can be shown. T is monotone, so the solution lies between
    /// v − w and v + w if T raises the one and lowers the other. That also proves that a first-exit sum is finite.
    /// </summary>
    /// <param name="values">v.</param>
    /// <param name="accumulate">Sums a figure of each state along the policy's paths: (I − γP)⁻¹.</param>
    public (double[]? Errors, double Residual) Certify(double[] values, Func<double[], double[]> accumulate)
    {
        const double Safety = 3;
        Apply(values);
        var scratch = new double[values.Length];
        TensorPrimitives.Abs<double>(Residuals, scratch);
        double residual = TensorPrimitives.Max<double>(scratch);
        TensorPrimitives.AddMultiply<double>(scratch, Roundings, Safety, scratch);
        double[] errors = accumulate(scratch);
        bool Holds(double sign)
        {
            TensorPrimitives.MultiplyAdd<double>(errors, sign, values, scratch);
            Apply(scratch);
            TensorPrimitives.MultiplyAdd<double>(Residuals, sign, Roundings, scratch);
            return Array.TrueForAll(scratch, excess => excess <= 0);
        }

        return (Holds(-1) && Holds(1) ? errors : null, residual);
    }

    /// <summary>Among states that all lead to each other: the one that a walk by the policy visits most.</summary>
    public int FindHaunt(double[] values)
    {
        const int LeastSteps = 1000;
        Apply(values);
        var random = new SeededRandom(seed: 0);
        var visits = new int[network.Count];
        int state = TensorPrimitives.IndexOfMin<double>(values);
        for (int step = 0; step < LeastSteps + network.Count; step++)
        {
            visits[state]++;
            int arc = network.Starts[state];
            for (double rest = random.NextDouble(); arc + 1 < network.Starts[state + 1] && rest >= Policy[arc]; arc++)
            {
                rest -= Policy[arc];
            }

            state = network.Targets[arc];
        }

        return TensorPrimitives.IndexOfMax<int>(visits);
    }

    private double Ahead(int state, double[] values)
    {
        (int first, int end) = (network.Starts[state], network.Starts[state + 1]);
        double least = -network.LogExits[state];
        for (int arc = first; arc < end; arc++)
        {
            least = double.MinNative(least, network.Discount * values[network.Targets[arc]]);
        }

        double exit = double.IsFinite(network.LogExits[state]) ? Math.Exp(least + network.LogExits[state]) : 0;
        double sum = exit;
        for (int arc = first; arc < end; arc++)
        {
            Policy[arc] = network.Probabilities[arc] * Math.Exp(least - (network.Discount * values[network.Targets[arc]]));
            sum += Policy[arc];
        }

        for (int arc = first; arc < end; arc++)
        {
            Policy[arc] /= sum;
        }

        Exits[state] = exit / sum;
        return least - Math.Log(sum);
    }
}
