using System.Globalization;
using System.Text;

namespace KLBench.Formats;

/// <summary>Reads the weights in a file as logs.</summary>
internal static class Weights
{
    private const int LargestExponent = 1_000_000;

    /// <summary>The log of a weight. One beyond a double's range, such as 1e-400, is kept and not rounded to zero.</summary>
    /// <exception cref="InputException">It is not a finite, non-negative number.</exception>
    public static double ParseLog(ReadOnlySpan<byte> token, Place place)
    {
        if (!TryParse(token, out double weight))
        {
            string advice = token.Contains((byte)',') ? " Use a decimal point, not a comma, and spaces between numbers." : "";
            throw place.Error($"expected a weight, but found '{Tokens.Describe(token)}'.{advice}");
        }

        if (double.IsNormal(weight) && weight > 0)
        {
            return Math.Log(weight);
        }

        int split = token.IndexOfAny((byte)'e', (byte)'E');
        int exponent = 0;
        bool isReadable = split < 0
            || (TryParse(token[..split], out weight) && int.TryParse(
                token[(split + 1)..], CultureInfo.InvariantCulture, out exponent));
        if (!isReadable || !double.IsFinite(weight) || exponent is > LargestExponent or < -LargestExponent)
        {
            throw place.Error($"the weight '{Tokens.Describe(token)}' is not a finite number.");
        }

        return weight >= 0
            ? Math.Log(weight) + (exponent * Math.Log(10))
            : throw place.Error(
                $"the weight '{Tokens.Describe(token)}' is negative. Log weights belong in a UAI file named .LG.");
    }

    /// <summary>A natural log that is written as such, with -inf for a weight of zero.</summary>
    public static double ParseWrittenLog(ReadOnlySpan<byte> token, Place place)
    {
        if (Ascii.EqualsIgnoreCase(token, "-inf"u8))
        {
            return double.NegativeInfinity;
        }

        // The programs that write single precision use its most negative number for minus infinity.
        const double LowestFloat = -1e38;
        const double LargestLog = 1e15;
        return (TryParse(token, out double log) ? log : double.NaN) switch
        {
            <= LowestFloat => double.NegativeInfinity,
            >= -LargestLog and <= LargestLog => log,
            _ => throw place.Error($"expected a log weight of size up to 1e15, or -inf, but found '{Tokens.Describe(token)}'."),
        };
    }

    private static bool TryParse(ReadOnlySpan<byte> token, out double value) =>
        double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
}
