using System.Runtime.CompilerServices;

namespace KLBench.Numerics;

/// <summary>
/// A weight with a double's precision and a range of about e^±10¹⁴: mantissa · 2^(512·level). Sums and products need
/// no exp or log, which makes it several times faster than the log domain, and it loses no digits as logs grow.
/// </summary>
public readonly struct Wide : IWeight<Wide>
{
    private const double Ceiling = 1.157920892373162E+77; // 2^256
    private const double Floor = 1 / Ceiling;
    private const double LevelUp = Ceiling * Ceiling;
    private const double LevelDown = Floor * Floor;

    // 512·ln 2, split so that its multiples lose no digits.
    private const double LogLevel = 512 * 0.6931471805599453;
    private const double LogLevelRemainder = 512 * 2.3190468138462996e-17;

    // Levels are stored with a bias, so that the default value is a zero that lies below every other number.
    private const long Bias = 1L << 61;
    private const long LevelLimit = 1L << 40;

    private readonly double mantissa;
    private readonly long level;

    private Wide(double mantissa, long level)
    {
        this.mantissa = mantissa;
        this.level = level;
    }

    /// <summary>One.</summary>
    public static Wide One => new(1, Bias);

    /// <summary>Whether it is zero, as the default value is.</summary>
    public bool IsZero => mantissa == 0;

    /// <inheritdoc/>
    bool IWeight<Wide>.MayHaveUnderflowed => false;

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide operator +(Wide left, Wide right)
    {
        long gap = left.level - right.level;
        if (gap == 0)
        {
            return Normalize(left.mantissa + right.mantissa, left.level);
        }

        if (gap > 0)
        {
            return gap > 1 ? left : Normalize(left.mantissa + (right.mantissa * LevelDown), left.level);
        }

        return gap < -1 ? right : Normalize(right.mantissa + (left.mantissa * LevelDown), right.level);
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide operator *(Wide left, Wide right) =>
        Normalize(left.mantissa * right.mantissa, left.level + right.level - Bias);

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide operator /(Wide left, Wide right) =>
        Normalize(left.mantissa / right.mantissa, left.level - right.level + Bias);

    /// <summary>Whether one weight is larger than another.</summary>
    public static bool operator >(Wide left, Wide right) =>
        left.level == right.level ? left.mantissa > right.mantissa : left.level > right.level;

    /// <summary>Whether one weight is smaller than another.</summary>
    public static bool operator <(Wide left, Wide right) => right > left;

    /// <summary>e to a power; zero for minus infinity.</summary>
    /// <exception cref="OverflowException">The power is beyond the range, or not a number.</exception>
    public static Wide Exp(double power)
    {
        if (power == 0)
        {
            return One;
        }

        if (double.IsNegativeInfinity(power))
        {
            return default;
        }

        double levels = Math.Round(power / LogLevel);
        if (!(Math.Abs(levels) <= LevelLimit))
        {
            throw new OverflowException("A log weight is beyond ±3.9e14, or is not a number.");
        }

        double rest = Math.FusedMultiplyAdd(-levels, LogLevel, power) - (levels * LogLevelRemainder);
        return Normalize(Math.Exp(rest), Bias + (long)levels);
    }

    /// <summary>A finite, non-negative double.</summary>
    public static Wide From(double value)
    {
        // The smallest doubles lie two levels down.
        Wide nearer = Normalize(value, Bias);
        return Normalize(nearer.mantissa, nearer.level);
    }

    /// <summary>The natural log; minus infinity for zero.</summary>
    public double Log() => IsZero ? double.NegativeInfinity : Math.Log(mantissa) + ((level - Bias) * LogLevel);

    /// <summary>The nearest double.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToDouble() =>
        level == Bias ? mantissa : Math.ScaleB(mantissa, 512 * (int)Math.Clamp(level - Bias, -4, 4));

    /// <inheritdoc/>
    Wide IWeight<Wide>.ToWide() => this;

    /// <inheritdoc/>
    Wide IWeight<Wide>.Bounded() => level < Bias - LevelLimit && !IsZero ? new Wide(1, Bias - LevelLimit) : this;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Wide Normalize(double mantissa, long level)
    {
        if (mantissa < Floor)
        {
            return mantissa == 0 ? default : new Wide(mantissa * LevelUp, level - 1);
        }

        return mantissa > Ceiling ? new Wide(mantissa * LevelDown, level + 1) : new Wide(mantissa, level);
    }
}
