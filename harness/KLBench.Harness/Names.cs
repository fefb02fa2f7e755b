using System.Text.Json;

namespace KLBench.Harness;

/// <summary>The names of enum members in results: lower case, with hyphens.</summary>
internal static class Names
{
    public static string Of<T>(T value)
        where T : struct, Enum => string.Join(" and ", Each(value));

    /// <summary>The name of each flag that is set.</summary>
    public static IEnumerable<string> Each<T>(T value)
        where T : struct, Enum => value.ToString().Split(", ").Select(JsonNamingPolicy.KebabCaseLower.ConvertName);

    /// <exception cref="InputException">No member has that name.</exception>
    public static T Parse<T>(string key, string text)
        where T : struct, Enum
    {
        var members = Enum.GetValues<T>().ToDictionary(Of);
        return members.TryGetValue(text, out T value) ? value : throw Spelling.Unknown(key, text, members.Keys);
    }
}
