namespace KLBench.Formats;

/// <summary>The list of model formats, from which reading, writing and their messages derive.</summary>
internal static class ModelFormats
{
    public static IReadOnlyList<ModelFormat> All { get; } = [UaiFormat.Format, DaiFormat.Format, BifFormat.Format];

    /// <summary>The endings that can be read, as a phrase such as ".uai, .fg or .bif".</summary>
    public static string ReadableEndings => ListEndings(All);

    /// <summary>The endings that can be written, as a phrase.</summary>
    public static string WritableEndings => ListEndings(All.Where(format => format.Write is not null));

    /// <summary>The format that a file's name ends with, before any .gz. Null if there is none.</summary>
    public static ModelFormat? Find(string path)
    {
        string ending = Path.GetExtension(WithoutGzip(path));
        return All.FirstOrDefault(format => format.Endings.Contains(ending, StringComparer.OrdinalIgnoreCase));
    }

    public static string WithoutGzip(string path) =>
        path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path;

    private static string ListEndings(IEnumerable<ModelFormat> formats)
    {
        string[] endings = [.. formats.SelectMany(format => format.Endings).Distinct()];
        return $"{string.Join(", ", endings[..^1])} or {endings[^1]}";
    }
}
