using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// Minimises the dual by quasi-Newton steps. Updating one region at a time, as is usual, crawls on long chains of
/// constraints. What it learns of the curvature carries over from one outer step to the next.
/// </summary>
internal sealed class InnerLoop(Dual dual, CancellationToken cancellation)
{
    private const int ShortestMemory = 20;
    private const int LongestMemory = 40;
    private const double LongestStep = 10;
    private const double Ridge = 0.01;
    private const int MostTrials = 30;

    // A longer memory saves evaluations, and is affordable where those pass over many entries for each multiplier.
    private readonly CurvatureMemory memory =
        new(dual.Length, Math.Clamp(dual.EntryCount / Math.Max(1, dual.Length), ShortestMemory, LongestMemory));

    private readonly double[] gradient = new double[dual.Length];
    private readonly double[] curvature = new double[dual.Length];
    private readonly double[] direction = new double[dual.Length];
    private readonly double[] origin = new double[dual.Length];
    private readonly double[] originGradient = new double[dual.Length];

    public double[] Multipliers { get; } = new double[dual.Length];

    public double Value { get; private set; }

    /// <summary>The largest disagreement between a port's marginal and its link's belief.</summary>
    public double Residual { get; private set; }

    /// <summary>Evaluates afresh, after the tangent or the multipliers were changed.</summary>
    public void Refresh()
    {
        Value = dual.Evaluate(Multipliers, gradient, curvature);
        Residual = dual.Length == 0 ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude<double>(gradient));
    }

    /// <summary>Takes one step. False if none improves, which means that rounding has set the limit.</summary>
    public bool Step()
    {
        while (Residual > 0 && !cancellation.IsCancellationRequested)
        {
            // The ridge keeps states of negligible belief from taking over the step.
            TensorPrimitives.Add<double>(curvature, (Ridge * Residual) + 1e-14, curvature);
            TensorPrimitives.Negate<double>(gradient, direction);
            memory.Apply(direction, curvature);
            if (SearchLine())
            {
                return true;
            }

            if (memory.IsEmpty)
            {
                return false;
            }

            memory.Clear();
        }

        return false;
    }

    /// <summary>
    /// Looks for a step that meets the Wolfe conditions. Near the end values differ by rounding, so slopes decide.
    /// </summary>
    private bool SearchLine()
    {
        double startValue = Value;
        double startSlope = FixedOrder.Dot(gradient, direction);
        double noise = 1e-13 * (1 + Math.Abs(Value));
        Multipliers.CopyTo(origin, 0);
        gradient.CopyTo(originGradient, 0);
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(direction));
        double length = Math.Min(1, LongestStep / largest);
        (double low, double lowSlope, double high) = (0, startSlope, double.PositiveInfinity);
        for (int trial = 0; startSlope < 0 && trial < MostTrials; trial++)
        {
            MoveTo(length);
            double slope = FixedOrder.Dot(gradient, direction);
            bool hasFallen = Value <= startValue + (1e-4 * length * startSlope)
                || (Value <= startValue + noise && slope <= -0.9 * startSlope);
            if (hasFallen && (slope >= 0.9 * startSlope || length * largest >= 100 * LongestStep))
            {
                TensorPrimitives.Subtract<double>(Multipliers, origin, origin);
                TensorPrimitives.Subtract<double>(gradient, originGradient, originGradient);
                memory.Add(origin, originGradient);
                return true;
            }

            (low, lowSlope, high) = hasFallen ? (length, slope, high) : (low, lowSlope, length);
            double share = hasFallen ? 0.5 : Math.Clamp(lowSlope / (lowSlope - Math.Max(slope, 0)), 0.1, 0.5);
            length = double.IsFinite(high) ? low + (share * (high - low)) : 4 * length;
        }

        MoveTo(0);
        return false;
    }

    private void MoveTo(double length)
    {
        if (length == 0)
        {
            origin.CopyTo(Multipliers, 0);
        }
        else
        {
            TensorPrimitives.MultiplyAdd<double>(direction, length, origin, Multipliers);
        }

        Refresh();
    }
}
