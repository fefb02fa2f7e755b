using System.Globalization;

namespace KLBench.Reports;

/// <summary>Rounds a figure to the digits that mean something, and keeps trailing zeros so that columns line up.</summary>
internal static class Digits
{
    public static string Of(double value, Measure measure)
    {
        double size = Math.Abs(value);
        string format = size switch
        {
            0 => "0",
            _ when measure.Kind == Kind.Effort => "0.#",
            < 1e-3 or >= 1e7 => "0.0e0",
            _ when measure.IsCost => "F3",
            _ => FormattableString.Invariant($"F{Math.Max(0, 2 - (int)Math.Floor(Math.Log10(size * 1.0005)))}"),
        };
        return value.ToString(format, CultureInfo.InvariantCulture);
    }
}
