namespace KLBench;

/// <summary>A setting that is <c>true</c> or <c>false</c>.</summary>
public sealed class FlagParameter(string name, string help) : Parameter<bool>(name, help, false)
{
    /// <inheritdoc/>
    public override string TypeName => "flag";

    /// <inheritdoc/>
    public override string Range => "true or false";

    internal override string Format(object value) => (bool)value ? "true" : "false";

    internal override object Parse(string text) => bool.TryParse(text, out bool value) ? value : throw Refuse(text, Range);
}
