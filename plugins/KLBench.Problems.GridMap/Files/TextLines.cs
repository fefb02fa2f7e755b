using KLBench.Formats;

namespace KLBench.Problems.GridMap;

internal static class TextLines
{
    /// <summary>The lines that are not blank, without the blanks at their ends.</summary>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static (Place Place, string Text)[] Read(string path) =>
    [
        .. TextFile.ReadStrictly(path).Split('\n')
            .Select((line, index) => (Place: new Place(path, index + 1), Text: line.Trim()))
            .Where(line => line.Text.Length > 0),
    ];
}
