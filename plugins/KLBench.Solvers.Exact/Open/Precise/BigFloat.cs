using System.Globalization;
using System.Numerics;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>mantissa · 2^exponent, with any number of bits. A result is cut to those of the longer operand.</summary>
internal readonly struct BigFloat : IWeight<BigFloat>
{
    private const int DoubleBits = 53;

    private readonly BigInteger mantissa;
    private readonly long exponent;
    private readonly int bits;

    private BigFloat(BigInteger mantissa, long exponent, int bits)
    {
        int excess = (int)BigInteger.Abs(mantissa).GetBitLength() - bits;
        (this.mantissa, this.exponent, this.bits) = (mantissa >> excess, exponent + excess, bits);
    }

    public static BigFloat One { get; } = PowerOfTwo(0);

    public bool IsZero => mantissa.IsZero;

    public bool IsPositive => mantissa.Sign > 0;

    public bool MayHaveUnderflowed => false;

    public static BigFloat operator +(BigFloat left, BigFloat right)
    {
        int bits = Math.Max(left.bits, right.bits);
        (BigFloat high, BigFloat low) = left.exponent >= right.exponent ? (left, right) : (right, left);
        long gap = high.exponent - low.exponent;
        return high.IsZero ? low
            : low.IsZero || gap > 2L * bits ? new BigFloat(high.mantissa, high.exponent, bits)
            : new BigFloat((high.mantissa << (int)gap) + low.mantissa, low.exponent, bits);
    }

    public static BigFloat operator -(BigFloat left, BigFloat right) =>
        left + new BigFloat(-right.mantissa, right.exponent, right.bits);

    public static BigFloat operator *(BigFloat left, BigFloat right) =>
        new(left.mantissa * right.mantissa, left.exponent + right.exponent, Math.Max(left.bits, right.bits));

    public static BigFloat operator /(BigFloat left, BigFloat right)
    {
        int bits = Math.Max(left.bits, right.bits);
        int shift = bits + right.bits - left.bits + 1;
        return new BigFloat((left.mantissa << shift) / right.mantissa, left.exponent - right.exponent - shift, bits);
    }

    public static BigFloat Max(BigFloat left, BigFloat right) => (left - right).IsPositive ? left : right;

    public static BigFloat Min(BigFloat left, BigFloat right) => (left - right).IsPositive ? right : left;

    public static BigFloat PowerOfTwo(long power) => new(1, power, DoubleBits);

    public static BigFloat From(double value)
    {
        int shift = value == 0 ? 0 : DoubleBits - 1 - Math.ILogB(value);
        return new BigFloat(new BigInteger(Math.ScaleB(value, shift)), -shift, DoubleBits);
    }

    /// <summary>The shortest decimal that gives a double, which is how a file would have it.</summary>
    public static BigFloat FromDecimal(double value, int bits)
    {
        string[] parts = value.ToString(CultureInfo.InvariantCulture).Split('E');
        string[] digits = parts[0].Split('.');
        int power = parts is [_, string written] ? int.Parse(written, CultureInfo.InvariantCulture) : 0;
        power -= digits is [_, string decimals] ? decimals.Length : 0;
        var whole = new BigFloat(BigInteger.Parse(string.Concat(digits), CultureInfo.InvariantCulture), 0, bits);
        var scale = new BigFloat(BigInteger.Pow(10, Math.Abs(power)), 0, bits);
        return power < 0 ? whole / scale : whole * scale;
    }

    /// <summary>It has only a double's precision.</summary>
    public static BigFloat Exp(double power)
    {
        double twos = Math.Round(power / Math.Log(2));
        return double.IsNegativeInfinity(power) ? default : From(Math.Exp(power - (twos * Math.Log(2)))) * PowerOfTwo((long)twos);
    }

    /// <summary>e to this power, with all its bits: it is halved many times, and the series is squared as often.</summary>
    public BigFloat Exp()
    {
        int halvings = IsZero ? 0 : (int)Math.Max(0, exponent + bits + Math.Sqrt(bits));
        int longer = bits + halvings + DoubleBits;
        var small = new BigFloat(mantissa, exponent - halvings, longer);
        BigFloat sum = One;
        BigFloat term = small;
        for (int order = 2; !term.IsZero && term.exponent > -2L * longer; order++)
        {
            sum += term;
            term = term * small / From(order);
        }

        for (int squaring = 0; squaring < halvings; squaring++)
        {
            sum *= sum;
        }

        return new BigFloat(sum.mantissa, sum.exponent, Math.Max(bits, DoubleBits));
    }

    public double Log() => IsZero ? double.NegativeInfinity : Math.Log(Fraction()) + ((exponent + bits - 1) * Math.Log(2));

    public double ToDouble() => Math.ScaleB(Fraction(), (int)Math.Clamp(exponent + bits - 1, -2000, 2000));

    public Wide ToWide() => Wide.Exp(Log());

    public BigFloat Bounded() => this;

    /// <summary>The mantissa, scaled to lie between 1 and 2.</summary>
    private double Fraction() => Math.ScaleB((double)(mantissa >> (bits - DoubleBits)), 1 - DoubleBits);
}
