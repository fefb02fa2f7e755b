using System.Text.Json;

namespace KLBench;

/// <summary>One member of an enum, which users write in lower case with hyphens.</summary>
public sealed class ChoiceParameter<T>(string name, string help) : Parameter<T>(name, help, default)
    where T : struct, Enum
{
    /// <inheritdoc/>
    public override string TypeName => "choice";

    /// <inheritdoc/>
    public override string Range => string.Join(", ", Words);

    private IEnumerable<string> Words => Enum.GetValues<T>().Select(choice => Format(choice));

    internal override string Format(object value) => JsonNamingPolicy.KebabCaseLower.ConvertName(base.Format(value));

    internal override object Parse(string text)
    {
        foreach (T choice in Enum.GetValues<T>())
        {
            if (Format(choice).Equals(text, StringComparison.OrdinalIgnoreCase))
            {
                return choice;
            }
        }

        throw Spelling.Unknown(Name, text, Words);
    }
}
