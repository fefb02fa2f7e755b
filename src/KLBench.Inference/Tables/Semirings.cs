using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>The ⊕ that eliminates a variable. The product is the ordinary one, and 0 is the identity of ⊕.</summary>
public interface ISemiring
{
    /// <summary>left ⊕ right.</summary>
    static abstract Wide Add(Wide left, Wide right);

    /// <summary>result ← result ⊕ left · right, entry by entry.</summary>
    static abstract void AddProducts(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result);
}

/// <summary>⊕ is the sum, which gives Z and marginals.</summary>
public readonly struct SumProduct : ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide Add(Wide left, Wide right) => left + right;

    public static void AddProducts(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        ReadOnlySpan<Vector<double>> leftLanes = MemoryMarshal.Cast<double, Vector<double>>(left);
        ReadOnlySpan<Vector<double>> rightLanes = MemoryMarshal.Cast<double, Vector<double>>(right);
        Span<Vector<double>> resultLanes = MemoryMarshal.Cast<double, Vector<double>>(result);
        for (int index = 0; index < resultLanes.Length; index++)
        {
            resultLanes[index] += leftLanes[index] * rightLanes[index];
        }

        for (int index = resultLanes.Length * Vector<double>.Count; index < result.Length; index++)
        {
            result[index] += left[index] * right[index];
        }
    }
}

/// <summary>⊕ is the maximum, which gives the most probable assignment.</summary>
public readonly struct MaxProduct : ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide Add(Wide left, Wide right) => right > left ? right : left;

    public static void AddProducts(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        for (int index = 0; index < result.Length; index++)
        {
            result[index] = double.MaxNative(result[index], left[index] * right[index]);
        }
    }
}
