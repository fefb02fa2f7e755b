using System.Numerics.Tensors;
using KLBench.Inference;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>The limited-memory BFGS estimate of the inverse Hessian (Nocedal, 1980), built on a diagonal.</summary>
internal sealed class CurvatureMemory(int length, int capacity)
{
    private readonly List<(double[] Step, double[] Change, double Product)> pairs = [];
    private readonly double[] coefficients = new double[capacity];

    public bool IsEmpty => pairs.Count == 0;

    public void Clear() => pairs.Clear();

    /// <summary>Remembers a step, and the change of gradient over it.</summary>
    public void Add(ReadOnlySpan<double> step, ReadOnlySpan<double> change)
    {
        double product = FixedOrder.Dot(step, change);
        if (!(product > 1e-200))
        {
            return;
        }

        (double[] Step, double[] Change, double) slot = pairs.Count < capacity
            ? (new double[length], new double[length], 0)
            : pairs[0];
        pairs.RemoveRange(0, pairs.Count < capacity ? 0 : 1);
        step.CopyTo(slot.Step);
        change.CopyTo(slot.Change);
        pairs.Add((slot.Step, slot.Change, product));
    }

    /// <summary>Multiplies a vector by the inverse Hessian.</summary>
    public void Apply(Span<double> vector, ReadOnlySpan<double> diagonal)
    {
        for (int index = pairs.Count - 1; index >= 0; index--)
        {
            coefficients[index] = FixedOrder.Dot(pairs[index].Step, vector) / pairs[index].Product;
            TensorPrimitives.MultiplyAddEstimate<double>(pairs[index].Change, -coefficients[index], vector, vector);
        }

        TensorPrimitives.Divide(vector, diagonal, vector);
        TensorPrimitives.Multiply(vector, Scale(diagonal), vector);
        for (int index = 0; index < pairs.Count; index++)
        {
            double correction = coefficients[index] - (FixedOrder.Dot(pairs[index].Change, vector) / pairs[index].Product);
            TensorPrimitives.MultiplyAddEstimate<double>(pairs[index].Step, correction, vector, vector);
        }
    }

    /// <summary>Fits the diagonal to the curvature along the last step.</summary>
    private double Scale(ReadOnlySpan<double> diagonal)
    {
        if (IsEmpty)
        {
            return 0.5;
        }

        double[] change = pairs[^1].Change;
        double sum = 0;
        for (int index = 0; index < change.Length; index++)
        {
            sum += change[index] * change[index] / diagonal[index];
        }

        return pairs[^1].Product / sum;
    }
}
