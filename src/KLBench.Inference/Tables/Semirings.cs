using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>The ⊕ that eliminates a variable. The product is the ordinary one, and 0 is the identity of ⊕.</summary>
public interface ISemiring
{
    static abstract Wide Add(Wide left, Wide right);

    static abstract double Add(double left, double right);

    static abstract Vector512<double> Add(Vector512<double> left, Vector512<double> right);
}

/// <summary>⊕ is the sum, which gives Z and marginals.</summary>
public readonly struct SumProduct : ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide Add(Wide left, Wide right) => left + right;

    public static double Add(double left, double right) => left + right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Add(Vector512<double> left, Vector512<double> right) => left + right;
}

/// <summary>⊕ is the maximum, which gives the most probable assignment.</summary>
public readonly struct MaxProduct : ISemiring
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide Add(Wide left, Wide right) => right > left ? right : left;

    public static double Add(double left, double right) => double.MaxNative(left, right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Add(Vector512<double> left, Vector512<double> right) => Vector512.MaxNative(left, right);
}
