using System.Globalization;

namespace KLBench.Reports;

/// <summary>Writes the numbers along an axis, all in one notation.</summary>
internal static class TickLabels
{
    // Powers of ten in this range are written out.
    private const int SmallestPlain = -3;
    private const int LargestPlain = 4;

    /// <summary>Any values, each with the digits that it has.</summary>
    public static IEnumerable<string> Uneven(IReadOnlyList<double> values)
    {
        static string Scientific(double value) =>
            $"{Format(value / Math.Pow(10, PowerOf(value)), "0.#########")}×10{Lettering.Exponent(PowerOf(value))}";

        bool arePlain = values.All(value => value == 0 || PowerOf(value) is >= SmallestPlain - 1 and <= LargestPlain);
        return values.Select(value => arePlain || value == 0 ? Format(value, "0.############") : Scientific(value));
    }

    /// <summary>Multiples of a step, each with the decimals that the step needs.</summary>
    public static IEnumerable<string> Even(double[] values, double step)
    {
        int largest = PowerOf(values.Select(Math.Abs).Append(step).Max());

        // A power of ten saves nothing where the step needs most of the digits anyway.
        bool isPlain = IsPlain(largest) || (largest > 0 && PowerOf(step) <= LargestPlain - 1);
        int shared = isPlain ? 0 : largest;
        string format = FormattableString.Invariant($"F{Math.Max(0, shared - PowerOf(step))}");
        string suffix = shared == 0 ? "" : $"×10{Lettering.Exponent(shared)}";
        return values.Select(value => value == 0 ? "0" : Format(value / Math.Pow(10, shared), format) + suffix);
    }

    public static IEnumerable<string> Powers(double[] powers) => powers.All(power => IsPlain((int)power))
        ? Uneven(Array.ConvertAll(powers, power => Math.Pow(10, power)))
        : powers.Select(power => $"10{Lettering.Exponent((int)power)}");

    private static bool IsPlain(int power) => power is >= SmallestPlain and <= LargestPlain;

    private static int PowerOf(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)) + 1e-9);

    private static string Format(double value, string format) =>
        value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
}
