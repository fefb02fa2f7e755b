using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KLBench.Solvers.Exact;

/// <summary>A whole number for each of a batch of images. Below 2^53 the arithmetic of doubles is exact on them.</summary>
internal readonly record struct ImageNumbers(Vector512<double> Lower, Vector512<double> Upper)
{
    public const int Count = 16;

    public long Greatest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Vector512<double> eight = Vector512.MaxNative(Lower, Upper);
            Vector256<double> four = Vector256.MaxNative(eight.GetLower(), eight.GetUpper());
            Vector128<double> two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
            return double.ConvertToIntegerNative<long>(double.MaxNative(two[0], two[1]));
        }
    }

    public double this[int image] => (image < Count / 2 ? Lower : Upper)[image % (Count / 2)];

    /// <summary>These plus a multiple of some others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ImageNumbers Plus(int factor, in ImageNumbers others)
    {
        var lanes = Vector512.Create((double)factor);
        return new(
            Vector512.MultiplyAddEstimate(others.Lower, lanes, Lower), Vector512.MultiplyAddEstimate(others.Upper, lanes, Upper));
    }
}
