using System.Text;

namespace KLBench.Formats;

/// <summary>The list of model formats, from which reading, writing and their messages derive.</summary>
internal static class ModelFormats
{
    private const int OpeningBytes = 1 << 16;

    /// <summary>Where several fit a file's beginning, the first counts.</summary>
    public static IReadOnlyList<ModelFormat> All { get; } =
    [
        UaiFormat.Format, DaiFormat.Format, XmlBifFormat.Format, XdslFormat.Format, BifFormat.Format, HuginFormat.Format,
        UaiFormat.LogFormat,
    ];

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

    /// <summary>The format that a file's beginning shows, whatever its name says. Null if it shows none.</summary>
    public static ModelFormat? Recognise(TextFile file)
    {
        string opening = Encoding.UTF8.GetString(file.Bytes.Span[..Math.Min(file.Bytes.Length, OpeningBytes)]);
        ModelFormat? named = Find(file.Path);
        return named?.Begins(opening) == true ? named : All.FirstOrDefault(format => format.Begins(opening));
    }

    /// <summary>Whether a file is there, and begins as a model does.</summary>
    public static bool HoldsModel(string path)
    {
        try
        {
            bool hasContent = new FileInfo(path) is { Exists: true, Length: > 0 };
            return hasContent && Recognise(TextFile.ReadStart(path, OpeningBytes)) is not null;
        }
        catch (Exception error) when (error is InputException or ArgumentException)
        {
            return false;
        }
    }

    /// <summary>Whether the name has an ending that only ever means a model. Many other files end in .xml or .net.</summary>
    public static bool IsReserved(string path) =>
        Find(path) is { } format && (format == UaiFormat.Format || format == DaiFormat.Format || format == BifFormat.Format);

    public static string WithoutGzip(string path) =>
        path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path;

    private static string ListEndings(IEnumerable<ModelFormat> formats)
    {
        string[] endings = [.. formats.SelectMany(format => format.Endings).Distinct()];
        return $"{string.Join(", ", endings[..^1])} or {endings[^1]}";
    }
}
