using System.Globalization;

namespace KLBench;

/// <summary>The value of a <see cref="ListParameter"/>: its items, or a keyword.</summary>
public sealed class ListValue
{
    /// <summary>A list of numbers.</summary>
    public ListValue(IEnumerable<int> items) => Items = [.. items];

    /// <summary>A keyword in place of a list.</summary>
    public ListValue(string keyword) => Keyword = keyword;

    /// <summary>The numbers, or null if a keyword was given.</summary>
    public IReadOnlyList<int>? Items { get; }

    /// <summary>The keyword, or null if numbers were given.</summary>
    public string? Keyword { get; }

    /// <summary>The value as a user would write it.</summary>
    public override string ToString() =>
        Keyword ?? string.Join(',', (Items ?? []).Select(item => item.ToString(CultureInfo.InvariantCulture)));
}
