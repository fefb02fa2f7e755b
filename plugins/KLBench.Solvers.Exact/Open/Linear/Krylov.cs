using System.Numerics.Tensors;

namespace KLBench.Solvers.Exact;

/// <summary>
/// Solves (I − A) x = b without factors, by BiCGSTAB (van der Vorst, 1992). Each product is a sweep of Gauss–Seidel from the
/// cheap states to the dear ones, against the flow of the policy, so one sweep carries news along a whole path.
/// </summary>
internal sealed class Krylov
{
    private const double Tolerance = 1e-7;
    private const int MostIterations = 3000;

    private readonly int[] order;
    private readonly int[] starts;
    private readonly int[] targets;

    // A without its diagonal, and with each row over its entry of I − A there.
    private readonly double[] weights;
    private readonly double[] diagonal;
    private readonly CancellationToken cancellation;

    /// <param name="network">The pattern.</param>
    /// <param name="arcs">A.</param>
    /// <param name="deficits">1 − Σ A of each row.</param>
    /// <param name="values">The cost to go, which gives the order.</param>
    /// <param name="cancellation">Stops it.</param>
    public Krylov(Network network, double[] arcs, double[] deficits, double[] values, CancellationToken cancellation)
    {
        (starts, targets, this.cancellation) = (network.Starts, network.Targets, cancellation);
        order = [.. Enumerable.Range(0, network.Count)];
        Array.Sort((double[])[.. values], order);
        weights = arcs;
        diagonal = new double[network.Count];
        for (int state = 0; state < network.Count; state++)
        {
            Span<double> row = weights.AsSpan(starts[state]..starts[state + 1]);
            int loop = targets.AsSpan(starts[state], row.Length).IndexOf(state);
            row.Slice(Math.Max(0, loop), loop < 0 ? 0 : 1).Clear();
            diagonal[state] = Math.Max(double.Epsilon, deficits[state] + TensorPrimitives.Sum<double>(row));
            TensorPrimitives.Divide(row, diagonal[state], row);
        }
    }

    /// <summary>The best that it found.</summary>
    public double[] Solve(double[] given)
    {
        int count = given.Length;
        (double[] solution, double[] best, double[] residual) = (new double[count], new double[count], new double[count]);
        (double[] direction, double[] image, double[] second) = (new double[count], new double[count], new double[count]);
        Sweep([.. given.Zip(diagonal, (value, own) => value / own)], residual);
        double[] shadow = [.. residual];
        double least = TensorPrimitives.Norm<double>(residual);
        double target = Tolerance * least;
        (double overlap, double alpha, double omega) = (1, 1, 1);
        for (int iteration = 0; iteration < MostIterations && least > target; iteration++)
        {
            double next = TensorPrimitives.Dot<double>(shadow, residual);
            double beta = next / overlap * (alpha / omega);
            if (Math.Abs(next) < 1e-10 * TensorPrimitives.Norm<double>(shadow) * TensorPrimitives.Norm<double>(residual))
            {
                // The method has broken down, and starts afresh from here.
                residual.CopyTo(shadow, 0);
                (next, beta) = (TensorPrimitives.SumOfSquares<double>(residual), 0);
            }

            overlap = next;
            TensorPrimitives.MultiplyAdd(image, -omega, direction, direction);
            TensorPrimitives.MultiplyAdd(direction, beta, residual, direction);
            alpha = overlap / TensorPrimitives.Dot<double>(shadow, Multiply(direction, image));
            TensorPrimitives.MultiplyAdd(direction, alpha, solution, solution);
            TensorPrimitives.MultiplyAdd(image, -alpha, residual, residual);
            double square = TensorPrimitives.SumOfSquares<double>(Multiply(residual, second));
            omega = square > 0 ? TensorPrimitives.Dot<double>(second, residual) / square : 0;
            TensorPrimitives.MultiplyAdd(residual, omega, solution, solution);
            TensorPrimitives.MultiplyAdd(second, -omega, residual, residual);
            double norm = TensorPrimitives.Norm<double>(residual);
            if (!double.IsFinite(norm))
            {
                break;
            }

            if (norm < least)
            {
                least = norm;
                solution.CopyTo(best, 0);
            }
        }

        return best;
    }

    /// <summary>x less what a sweep with b = 0 makes of it.</summary>
    private double[] Multiply(double[] vector, double[] result)
    {
        vector.CopyTo(result, 0);
        Sweep(given: null, result);
        TensorPrimitives.Subtract<double>(vector, result, result);
        return result;
    }

    private void Sweep(double[]? given, double[] values)
    {
        cancellation.ThrowIfCancellationRequested();
        foreach (int state in order)
        {
            double sum = given is null ? 0 : given[state];
            for (int arc = starts[state]; arc < starts[state + 1]; arc++)
            {
                sum += weights[arc] * values[targets[arc]];
            }

            values[state] = sum;
        }
    }
}
