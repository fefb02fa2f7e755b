using System.Globalization;
using System.Text;

namespace KLBench.Formats;

/// <summary>A value from a file, and the size of one unit in its last digit.</summary>
internal readonly record struct Written<T>(T Value, double LastDigit);

/// <summary>Reads numbers together with their rounding.</summary>
internal static class WrittenNumbers
{
    /// <summary>A finite number, or an infinity that is spelt out. Null for anything else.</summary>
    public static Written<double>? ParseLog(string word) => word.ToUpperInvariant() switch
    {
        "-INF" or "-INFINITY" => new(double.NegativeInfinity, 0),
        "INF" or "INFINITY" or "+INF" or "+INFINITY" => new(double.PositiveInfinity, 0),
        _ when double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double log) && double.IsFinite(log) =>
            new(log, LastDigit(Encoding.ASCII.GetBytes(word))),
        _ => null,
    };

    public static double LastDigit(ReadOnlySpan<byte> number)
    {
        int split = number.IndexOfAny("eE"u8);
        ReadOnlySpan<byte> mantissa = split < 0 ? number : number[..split];
        int point = mantissa.IndexOf((byte)'.');
        int decimals = point < 0 ? 0 : mantissa.Length - point - 1;
        int exponent = split >= 0 && int.TryParse(number[(split + 1)..], CultureInfo.InvariantCulture, out int power) ? power : 0;
        return Math.Pow(10, (double)exponent - decimals);
    }
}
