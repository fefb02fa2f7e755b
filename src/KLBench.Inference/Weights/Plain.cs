using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>A weight held in a double.</summary>
public readonly struct Plain : IWeight<Plain>
{
    private readonly double value;

    private Plain(double value) => this.value = value;

    /// <inheritdoc/>
    public static Plain One => new(1);

    /// <inheritdoc/>
    public bool IsZero => value == 0;

    /// <inheritdoc/>
    public bool MayHaveUnderflowed => !(value > 1e-280);

    /// <inheritdoc/>
    public static Plain operator +(Plain left, Plain right) => new(left.value + right.value);

    /// <inheritdoc/>
    public static Plain operator *(Plain left, Plain right) => new(left.value * right.value);

    /// <inheritdoc/>
    public static Plain operator /(Plain left, Plain right) => new(left.value / right.value);

    /// <inheritdoc/>
    public static Plain Exp(double power) => new(power == 0 ? 1 : Math.Exp(power));

    /// <inheritdoc/>
    public static Plain From(double value) => new(value);

    /// <inheritdoc/>
    public double Log() => Math.Log(value);

    /// <inheritdoc/>
    public double ToDouble() => value;

    /// <inheritdoc/>
    public Wide ToWide() => Wide.From(value);

    /// <inheritdoc/>
    public Plain Bounded() => this;
}
