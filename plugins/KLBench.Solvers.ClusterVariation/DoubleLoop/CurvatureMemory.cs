using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KLBench.Inference;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>The limited-memory BFGS estimate of the inverse Hessian (Nocedal, 1980), built on a diagonal.</summary>
internal sealed class CurvatureMemory(int length, int capacity)
{
    private readonly List<(double[] Step, double[] Change, double Product)> pairs = [];
    private readonly double[] coefficients = new double[capacity];
    private readonly double[] scaledChange = new double[length];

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
        double product = IsEmpty ? 0 : FixedOrder.Dot(pairs[^1].Step, vector);
        for (int index = pairs.Count - 1; index >= 0; index--)
        {
            coefficients[index] = product / pairs[index].Product;
            product = AddAndDot(vector, -coefficients[index], pairs[index].Change, pairs[Math.Max(0, index - 1)].Step);
        }

        TensorPrimitives.Divide(vector, diagonal, vector);
        TensorPrimitives.Multiply(vector, Scale(diagonal), vector);
        product = IsEmpty ? 0 : FixedOrder.Dot(pairs[0].Change, vector);
        for (int index = 0; index < pairs.Count; index++)
        {
            double correction = coefficients[index] - (product / pairs[index].Product);
            product = AddAndDot(vector, correction, pairs[index].Step, pairs[Math.Min(pairs.Count - 1, index + 1)].Change);
        }
    }

    /// <summary>vector += factor · addend. Returns the new vector's product with the next, from the same pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double AddAndDot(Span<double> vector, double factor, ReadOnlySpan<double> addend, ReadOnlySpan<double> next)
    {
        Span<Vector512<double>> lanes = MemoryMarshal.Cast<double, Vector512<double>>(vector);
        ReadOnlySpan<Vector512<double>> addendLanes = MemoryMarshal.Cast<double, Vector512<double>>(addend)[..lanes.Length];
        ReadOnlySpan<Vector512<double>> nextLanes = MemoryMarshal.Cast<double, Vector512<double>>(next)[..lanes.Length];
        Vector512<double> sums = Vector512<double>.Zero;
        for (int index = 0; index < lanes.Length; index++)
        {
            Vector512<double> updated = lanes[index] + (factor * addendLanes[index]);
            lanes[index] = updated;
            sums += updated * nextLanes[index];
        }

        double sum = Vector512.Sum(sums);
        for (int index = lanes.Length * Vector512<double>.Count; index < vector.Length; index++)
        {
            vector[index] += factor * addend[index];
            sum += vector[index] * next[index];
        }

        return sum;
    }

    /// <summary>Fits the diagonal to the curvature along the last step.</summary>
    private double Scale(ReadOnlySpan<double> diagonal)
    {
        if (IsEmpty)
        {
            return 0.5;
        }

        TensorPrimitives.Divide(pairs[^1].Change, diagonal, scaledChange);
        return pairs[^1].Product / FixedOrder.Dot(pairs[^1].Change, scaledChange);
    }
}
