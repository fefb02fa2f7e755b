using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// Newton's method on v = T v, which is policy iteration: v += (I − γP)⁻¹ (T v − v), where P is the policy that v gives. It works
/// in logs and probabilities, so the range of z does not matter. T is concave, so it converges from any start.
/// </summary>
/// <param name="network">The equations.</param>
/// <param name="pattern">Null if the linear systems are to be solved by iteration.</param>
/// <param name="context">The solve.</param>
/// <param name="doubt">A bound on the error of each state's cost.</param>
internal sealed class Newton(Network network, FillPattern? pattern, SolverContext context, double doubt = 0)
{
    private const int MostIterations = 300;

    // Most problems are nearly solved by then, and need no shortcuts.
    private const int PlainIterations = 8;

    // In multiples of the rounding: a residual that is small enough, and one that is unless it still falls.
    private const double Settled = 2;
    private const double NearlySettled = 1e3;

    private readonly Bellman bellman = new(network, doubt, context.Cancellation);
    private readonly Elimination<Plain>? factors = pattern is null ? null : new(pattern);
    private double lastExcess = double.PositiveInfinity;

    /// <summary>A discounted or a first-exit problem.</summary>
    public Values Solve(double[] values, int mostIterations = MostIterations)
    {
        int iteration = 0;
        for (; iteration < mostIterations && !IsSettled(values, gain: () => 0, iteration); iteration++)
        {
            TensorPrimitives.Add<double>(values, Accumulate(bellman.Residuals, values, 1 - network.Discount), values);
            if (iteration >= PlainIterations)
            {
                Shortcuts.Take(network, values, gain: 0);
            }
        }

        return Certify(values) with { Iterations = iteration };
    }

    public Values Certify(double[] values)
    {
        (double[]? errors, double residual) = bellman.Certify(values, own => Accumulate(own, values, 1 - network.Discount));
        return new Values(values, errors, residual);
    }

    /// <summary>
    /// The average cost c of states that all lead to each other. It lies between the least and the largest entry of T v − v
    /// (Collatz and Wielandt). Each step is that of a slightly discounted problem, since I − P itself is singular.
    /// </summary>
    public ClassValues SolveAverage()
    {
        const double LongestStep = 1e6;
        var values = new double[network.Count];
        double[] residuals = bellman.Residuals;
        double Gain() => residuals[TensorPrimitives.IndexOfMin<double>(values)];
        int iteration = 0;
        for (; !IsSettled(values, Gain, iteration) && iteration < MostIterations; iteration++)
        {
            double spread = residuals.Max() - residuals.Min();
            double stopping = Math.Clamp(spread / LongestStep, factors is null ? 1e-5 : 1e-9, 1e-3);
            double gain = Gain();
            TensorPrimitives.Add<double>(values, Accumulate([.. residuals.Select(own => own - gain)], values, stopping), values);
            TensorPrimitives.Subtract(values, values.Min(), values);
            if (iteration >= PlainIterations)
            {
                Shortcuts.Take(network, values, gain);
            }
        }

        double error = bellman.Roundings.Max() + residuals.Max() - residuals.Min();
        return new ClassValues(network.Members, values, Gain(), error, iteration);
    }

    private bool IsSettled(double[] values, Func<double> gain, int iteration)
    {
        bellman.Apply(values);
        double level = gain();
        double excess = bellman.Residuals.Zip(bellman.Roundings, (own, rounding) => Math.Abs(own - level) / rounding).Max();
        context.Trace?.Invoke(new TracePoint(iteration + 1, bellman.Residuals.Max(own => Math.Abs(own - level))));
        bool hasStalled = excess <= NearlySettled && excess > lastExcess / 2;
        lastExcess = excess;
        return !(excess > Settled) || hasStalled;
    }

    /// <summary>Sums a figure along the policy's paths, which stop at each step with some probability.</summary>
    private double[] Accumulate(double[] figures, double[] values, double stopping)
    {
        double[] arcs = bellman.Policy;
        TensorPrimitives.Multiply(arcs, 1 - stopping, arcs);
        double[] deficits = [.. bellman.Exits.Select(exit => stopping + ((1 - stopping) * exit))];
        if (factors is null)
        {
            return new Krylov(network, arcs, deficits, values, context.Cancellation).Solve(figures);
        }

        factors.Factor(MemoryMarshal.Cast<double, Plain>(arcs), Array.ConvertAll(deficits, Plain.From), context.Cancellation);
        return Array.ConvertAll(factors.Solve(Array.ConvertAll(figures, Plain.From)), sum => sum.ToDouble());
    }
}

/// <summary>The answer for states that all lead to each other.</summary>
/// <param name="Members">The states.</param>
/// <param name="Costs">−log z of each, up to a constant.</param>
/// <param name="Average">The least cost of a step among them.</param>
/// <param name="Error">A bound on the error of that.</param>
/// <param name="Iterations">Newton's steps.</param>
internal sealed record ClassValues(int[] Members, double[] Costs, double Average, double Error, int Iterations);
