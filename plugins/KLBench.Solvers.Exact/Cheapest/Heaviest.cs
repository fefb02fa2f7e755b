using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>A weight for which a sum is its largest term, so that the kernels of Z find the heaviest path.</summary>
internal readonly record struct Heaviest(Wide Weight) : IWeight<Heaviest>
{
    public static Heaviest One => new(Wide.One);

    public bool IsZero => Weight.IsZero;

    public bool MayHaveUnderflowed => false;

    public static Heaviest operator +(Heaviest left, Heaviest right) => left.Weight > right.Weight ? left : right;

    public static Heaviest operator *(Heaviest left, Heaviest right) => new(left.Weight * right.Weight);

    public static Heaviest operator /(Heaviest left, Heaviest right) => new(left.Weight / right.Weight);

    public static Heaviest Exp(double power) => new(Wide.Exp(power));

    public static Heaviest From(double value) => new(Wide.From(value));

    public double Log() => Weight.Log();

    public double ToDouble() => Weight.ToDouble();

    public Wide ToWide() => Weight;

    public Heaviest Bounded() => this;
}
