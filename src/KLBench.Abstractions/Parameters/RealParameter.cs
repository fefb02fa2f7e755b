using System.Globalization;

namespace KLBench;

/// <summary>A finite number in a range.</summary>
public sealed class RealParameter(string name, string help) : Parameter<double>(name, help, 0)
{
    /// <summary>The lower bound.</summary>
    public double Minimum { get; init; } = double.NegativeInfinity;

    /// <summary>The upper bound.</summary>
    public double Maximum { get; init; } = double.PositiveInfinity;

    /// <summary>Whether the lower bound itself is refused.</summary>
    public bool ExcludesMinimum { get; init; }

    /// <summary>Whether the upper bound itself is refused.</summary>
    public bool ExcludesMaximum { get; init; }

    /// <summary>Whether inf may stand in place of a number, as for a cost that forbids.</summary>
    public bool MayBeInfinite { get; init; }

    /// <inheritdoc/>
    public override string TypeName => "number";

    /// <inheritdoc/>
    public override string Range
    {
        get
        {
            string lower = $"{(ExcludesMinimum ? "above" : "at least")} {Format(Minimum)}";
            string upper = $"{(ExcludesMaximum ? "below" : "at most")} {Format(Maximum)}";
            string finite = (double.IsFinite(Minimum), double.IsFinite(Maximum)) switch
            {
                (true, true) => $"{lower} and {upper}",
                (true, false) => lower,
                (false, true) => upper,
                _ => "any finite value",
            };
            return MayBeInfinite ? $"{finite}, or inf" : finite;
        }
    }

    /// <summary>The shortest text that reads back as the same number, with exponents as people type them: 1e-6.</summary>
    internal override string Format(object value) => value is double.PositiveInfinity
        ? "inf"
        : base.Format(value).Replace("E-0", "e-", StringComparison.Ordinal).Replace('E', 'e');

    internal override object Parse(string text)
    {
        if (MayBeInfinite && text.TrimStart('+').ToUpperInvariant() is "INF" or "INFINITY")
        {
            return double.PositiveInfinity;
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber && text.Contains(',', StringComparison.Ordinal))
        {
            throw Refuse(text, "one number, written with a decimal point");
        }

        bool isTooLow = ExcludesMinimum ? value <= Minimum : value < Minimum;
        bool isTooHigh = ExcludesMaximum ? value >= Maximum : value > Maximum;
        if (!isNumber || !double.IsFinite(value) || isTooLow || isTooHigh)
        {
            throw Refuse(text, $"a number, {Range}");
        }

        return value == 0 ? 0.0 : value;
    }
}
