namespace KLBench.Formats;

/// <summary>Looks at the beginning of a file, to tell its format.</summary>
internal static class Opening
{
    /// <summary>The words of the first lines, without the lines that a test takes for comments.</summary>
    public static IEnumerable<string[]> Lines(string opening, Func<string, bool> isComment) =>
        from line in opening.Split('\n')
        let words = line.Split([' ', '\t', '\r', '\u00A0', '{', '('], StringSplitOptions.RemoveEmptyEntries)
        where words.Length > 0 && !isComment(words[0])
        select words;

    public static bool Is(string? word, params string[] keywords) => keywords.Contains(word, StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether it is XML with some element.</summary>
    public static bool HasElement(string opening, string name) =>
        opening.AsSpan().TrimStart().StartsWith('<') && opening.Contains($"<{name}", StringComparison.OrdinalIgnoreCase);
}
