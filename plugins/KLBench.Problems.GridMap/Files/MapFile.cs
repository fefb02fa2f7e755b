using System.Globalization;
using KLBench.Formats;
using static System.FormattableString;

namespace KLBench.Problems.GridMap;

/// <summary>Reads a map in the format of the MovingAI benchmarks (Sturtevant, 2012). Its header may be left out.</summary>
internal static class MapFile
{
    private const string Free = ".GS";
    private const int MostCells = 25_000_000;

    /// <exception cref="InputException">It is no map.</exception>
    public static Map Read(string path)
    {
        (Place Place, string Text)[] lines = TextLines.Read(path);
        Dictionary<string, (Place Place, int Size)> sizes = [];
        int first = 0;
        while (first < lines.Length && ReadHeader(lines[first].Place, lines[first].Text, sizes))
        {
            first++;
        }

        (Place Place, string Text)[] rows = lines[first..];
        if (rows.Length == 0)
        {
            throw new InputException($"{path}: the map has no rows. Draw free cells as . and walls as @.");
        }

        int width = sizes.TryGetValue("width", out (Place, int Size) stated) ? stated.Size : rows[0].Text.Length;
        foreach ((Place place, string text) in rows)
        {
            CheckRow(place, text, width, sizes.ContainsKey("width") ? "the header's width is" : "the first row has");
        }

        if (sizes.TryGetValue("height", out (Place Place, int Size) height) && height.Size != rows.Length)
        {
            throw height.Place.Error(Invariant($"the height is {height.Size}, but the map has {rows.Length} rows."));
        }

        return (long)width * rows.Length <= MostCells
            ? new Map(width, [.. rows.SelectMany(row => row.Text).Select(Free.Contains)])
            : throw new InputException(Invariant($"{path}: the map has more than the limit of {MostCells:N0} cells."));
    }

    private static void CheckRow(Place place, string text, int width, string source)
    {
        int odd = text.AsSpan().IndexOfAnyExceptInRange('!', '~');
        if (odd >= 0)
        {
            string what = char.IsWhiteSpace(text[odd]) ? "a blank" : "not a plain character";
            throw place.Error(Invariant($"column {odd} of this row is {what}. Draw free cells as . and walls as @."));
        }

        if (text.Length != width)
        {
            throw place.Error(Invariant($"this row has {text.Length} cells, but {source} {width}."));
        }
    }

    /// <summary>False if the line is no part of the header.</summary>
    private static bool ReadHeader(Place place, string text, Dictionary<string, (Place, int)> sizes)
    {
        string[] words = text.ToLowerInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words is not ["height" or "width", ..])
        {
            return words is ["type", ..] or ["map"];
        }

        sizes[words[0]] = words is [_, string number]
            && int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int size) && size > 0
            ? (place, size)
            : throw place.Error($"the {words[0]} must be a whole number above 0.");
        return true;
    }
}
