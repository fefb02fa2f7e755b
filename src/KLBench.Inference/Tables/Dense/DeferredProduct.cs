using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// A large product of dense tables, which is not stored until it is known that the next join cannot take the factors
/// themselves. Only a join may read it.
/// </summary>
internal sealed class DeferredProduct(Join join, DenseTable[] factors, double size)
    : Table(join.Kept, (int)Math.Min(size, int.MaxValue))
{
    public const int MostFactors = 4;

    private const int Smallest = 1 << 12;

    // A factor more costs the next join a little at each of its entries, and a stored product costs much at each of its own.
    private const int MostRepeats = 8;

    public Join Join => join;

    public DenseTable[] Factors => factors;

    /// <summary>A lower bound, which is over half.</summary>
    public override int NonZeros => (int)(Length * (1 - ZeroShare(factors)));

    public static bool Suits(Join join, DenseTable[] factors, double size) =>
        join.SummedCount == 0 && size >= Smallest && factors.Length < MostFactors && ZeroShare(factors) < 0.5;

    public bool IsWorthFusing(double nextSize) => nextSize <= MostRepeats * size;

    public override Wide WeightOf(int entry) => throw new InvalidOperationException("The product has not been formed.");

    public override Table Power(double exponent, Workspace workspace) =>
        throw new InvalidOperationException("The product has not been formed.");

    private static double ZeroShare(DenseTable[] factors) => factors.Sum(factor => 1 - ((double)factor.NonZeros / factor.Length));
}
