using System.Globalization;

namespace KLBench;

/// <summary>A whole number in a range.</summary>
public sealed class IntegerParameter(string name, string help) : Parameter<int>(name, help, 0)
{
    private static readonly string[] OpenNames = ["first-exit", "discounted", "average"];

    /// <summary>The smallest value allowed.</summary>
    public int Minimum { get; init; }

    /// <summary>The largest value allowed.</summary>
    public int Maximum { get; init; } = int.MaxValue;

    /// <summary>
    /// For a horizon: whether first-exit, discounted or average may stand in place of a number. Ask
    /// <see cref="Arguments.GetOpenHorizon"/> first.
    /// </summary>
    public bool MayBeOpen { get; init; }

    /// <inheritdoc/>
    public override string TypeName => "integer";

    /// <inheritdoc/>
    public override string Range => Maximum == int.MaxValue ? FormattableString.Invariant($"{Minimum} or more{Words}") : Bounds;

    private string Bounds => FormattableString.Invariant($"{Minimum} to {Maximum}{Words}");

    private string Words => MayBeOpen ? $", or {OpenNames[0]}, {OpenNames[1]} or {OpenNames[2]}" : "";

    internal override string Format(object value) => value is OpenHorizon open ? OpenNames[(int)open] : base.Format(value);

    internal override object Parse(string text)
    {
        int open = Array.FindIndex(OpenNames, name => name.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (MayBeOpen && open >= 0)
        {
            return (OpenHorizon)open;
        }

        // Read as a decimal, so that 1e6 and 10.0 are accepted.
        bool isNumber = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value);
        if (!isNumber || !decimal.IsInteger(value) || value < Minimum || value > Maximum)
        {
            throw Refuse(text, $"a whole number, {(value > Maximum ? Bounds : Range)}");
        }

        return (int)value;
    }
}
