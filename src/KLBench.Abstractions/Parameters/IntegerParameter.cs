using System.Globalization;

namespace KLBench;

/// <summary>A whole number in a range.</summary>
public sealed class IntegerParameter(string name, string help) : Parameter<int>(name, help, 0)
{
    /// <summary>The smallest value allowed.</summary>
    public int Minimum { get; init; }

    /// <summary>The largest value allowed.</summary>
    public int Maximum { get; init; } = int.MaxValue;

    /// <inheritdoc/>
    public override string TypeName => "integer";

    /// <inheritdoc/>
    public override string Range => Maximum == int.MaxValue ? FormattableString.Invariant($"{Minimum} or more") : Bounds;

    private string Bounds => FormattableString.Invariant($"{Minimum} to {Maximum}");

    internal override object Parse(string text)
    {
        // Read as a decimal, so that 1e6 and 10.0 are accepted.
        bool isNumber = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value);
        if (!isNumber || !decimal.IsInteger(value) || value < Minimum || value > Maximum)
        {
            throw Refuse(text, $"a whole number, {(value > Maximum ? Bounds : Range)}");
        }

        return (int)value;
    }
}
