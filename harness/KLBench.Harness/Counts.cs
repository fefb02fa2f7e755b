using System.Globalization;

namespace KLBench.Harness;

/// <summary>Reads the harness's own whole-number options.</summary>
internal static class Counts
{
    public static int Parse(string name, string text, int minimum) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int count) && count >= minimum
            ? count
            : throw new InputException(FormattableString.Invariant(
                $"{name} '{text}' must be a whole number, {minimum} to {int.MaxValue}."));
}
