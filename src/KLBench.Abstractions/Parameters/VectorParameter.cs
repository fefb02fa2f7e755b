using System.Globalization;

namespace KLBench;

/// <summary>Comma-separated finite numbers.</summary>
public sealed class VectorParameter(string name, string help) : Parameter<IReadOnlyList<double>>(name, help, [])
{
    /// <inheritdoc/>
    public override string TypeName => "vector";

    /// <inheritdoc/>
    public override string Range => "numbers, with commas between";

    internal override string Format(object value) =>
        string.Join(',', ((IReadOnlyList<double>)value).Select(item => base.Format(item)));

    internal override object Parse(string text) => Array.ConvertAll(text.Split(','), item =>
        double.TryParse(item, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw Refuse(text, Range));
}
