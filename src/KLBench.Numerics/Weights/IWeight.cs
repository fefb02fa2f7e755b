using System.Numerics;

namespace KLBench.Numerics;

/// <summary>
/// A non-negative number. A kernel written against this runs on doubles while its numbers fit them,
/// and on <see cref="Wide"/> when they do not. The default value is zero.
/// </summary>
public interface IWeight<T> : IAdditionOperators<T, T, T>, IMultiplyOperators<T, T, T>, IDivisionOperators<T, T, T>
    where T : struct, IWeight<T>
{
    /// <summary>One.</summary>
    static abstract T One { get; }

    /// <summary>Whether it is zero.</summary>
    bool IsZero { get; }

    /// <summary>Whether it is so small that terms of the sum that gave it may have been lost to underflow.</summary>
    bool MayHaveUnderflowed { get; }

    /// <summary>e to a power; zero for minus infinity.</summary>
    static abstract T Exp(double power);

    /// <summary>A finite, non-negative double.</summary>
    static abstract T From(double value);

    /// <summary>The natural log; minus infinity for zero.</summary>
    double Log();

    /// <summary>The nearest double.</summary>
    double ToDouble();

    /// <summary>The same number as a wide weight.</summary>
    Wide ToWide();

    /// <summary>
    /// The value, raised if need be so that a million such can be multiplied. For iterations that drive a positive
    /// number towards zero without limit; zero itself stays zero.
    /// </summary>
    T Bounded();
}
