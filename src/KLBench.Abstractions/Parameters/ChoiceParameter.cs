using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace KLBench;

/// <summary>
/// One member of an enum, which users write in lower case with hyphens, or as its
/// <see cref="JsonStringEnumMemberNameAttribute"/> says.
/// </summary>
public sealed class ChoiceParameter<T>(string name, string help) : Parameter<T>(name, help, default)
    where T : struct, Enum
{
    /// <inheritdoc/>
    public override string TypeName => "choice";

    /// <inheritdoc/>
    public override string Range => string.Join(", ", Words);

    private IEnumerable<string> Words => Enum.GetValues<T>().Select(choice => Format(choice));

    internal override string Format(object value) =>
        typeof(T).GetField(base.Format(value))?.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name
        ?? JsonNamingPolicy.KebabCaseLower.ConvertName(base.Format(value));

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
