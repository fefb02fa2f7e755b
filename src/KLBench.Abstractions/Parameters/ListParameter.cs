using System.Globalization;

namespace KLBench;

/// <summary>Comma-separated whole numbers from 0 up, or a keyword such as <c>random</c> in their place.</summary>
public sealed class ListParameter(string name, string help) : Parameter<ListValue>(name, help, new ListValue([]))
{
    /// <summary>The words accepted in place of a list.</summary>
    public IReadOnlyList<string> Keywords { get; init; } = [];

    /// <inheritdoc/>
    public override string TypeName => "list";

    /// <inheritdoc/>
    public override string Range => string.Join(", or ", Keywords.Prepend("whole numbers from 0, with commas between"));

    internal override object Parse(string text)
    {
        if (Keywords.FirstOrDefault(word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) is { } keyword)
        {
            return new ListValue(keyword);
        }

        if (Keywords.Count > 0 && text.Length > 0 && text.All(char.IsLetter))
        {
            throw Spelling.Unknown(Name, text, Keywords);
        }

        var items = new List<int>();
        foreach (string item in text.Length == 0 ? [] : text.Split(',', StringSplitOptions.TrimEntries))
        {
            if (!int.TryParse(item, NumberStyles.None, CultureInfo.InvariantCulture, out int value))
            {
                throw Refuse(text, $"{Range}; item {items.Count + 1} is '{item}'");
            }

            items.Add(value);
        }

        return new ListValue(items);
    }
}
