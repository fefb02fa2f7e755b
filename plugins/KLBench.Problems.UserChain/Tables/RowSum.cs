using System.Globalization;

namespace KLBench.Problems.UserChain;

/// <summary>The sum of one state's probabilities, and whether it misses 1 only because they were rounded.</summary>
/// <param name="Total">The sum as written.</param>
/// <param name="Rounding">The most by which rounding can have changed it.</param>
internal readonly record struct RowSum(double Total, double Rounding)
{
    /// <summary>A gap within this is always rounding. One within <see cref="LargestGap"/> is if the digits explain it.</summary>
    public const double SmallGap = 1e-5;
    private const double LargestGap = 1e-3;

    // An entry with fewer decimals, such as 0.25, is meant as it stands.
    private const int FewestDecimals = 4;
    private const double Noise = 1e-12;

    public bool IsOne => Math.Abs(Total - 1) <= Math.Clamp(Rounding, SmallGap, LargestGap) + Noise;

    public bool IsAboveOne => Total > 1 && !IsOne;

    /// <summary>It adds in ascending order, so that rows with the same entries have the very same sum.</summary>
    public static RowSum Of(IReadOnlyCollection<(double Value, double Rounding)> entries) => new(
        entries.Select(entry => entry.Value).Order().Sum(),
        entries.Where(entry => entry.Value > 0).Sum(entry => entry.Rounding));

    /// <summary>Half a unit in the last place of a number such as 0.3333, 33.33% or 3.333e-1. A fraction has none.</summary>
    public static double RoundingOf(string number)
    {
        string[] parts = number.Trim().TrimEnd('%', ' ').Split('e', 'E');
        int point = parts[0].IndexOfAny(['.', ',']);
        double decimals = point < 0 ? 0 : parts[0].Length - point - 1;
        if (parts is [_, string power] && int.TryParse(power.Replace('−', '-'), CultureInfo.InvariantCulture, out int exponent))
        {
            decimals -= exponent;
        }

        decimals += number.Contains('%') ? 2 : 0;
        return decimals < FewestDecimals || number.Contains('/') ? 0 : 0.5 * Math.Pow(10, -decimals);
    }
}
