using System.Text.RegularExpressions;

namespace KLBench.Tests;

/// <summary>Holds output that a page shows to what was really printed.</summary>
internal static class Excerpt
{
    private const string Unit = "(µs|ms|s|min|[KMG]B)";
    private const string Number = @"\d[\d.,]*(e-?\d+)?";

    /// <summary>The excerpt's lines must all be there, whole and in order. A line of "…" marks a cut.</summary>
    public static void AssertIn(string printed, CodeBlock excerpt)
    {
        var lines = Mask(printed).ToArray();
        var next = 0;
        foreach (var line in Mask(excerpt.Text).Where(line => line is not ("" or "…")))
        {
            next = Array.IndexOf(lines, line, next) + 1;
            Assert.True(next > 0, $"{excerpt.Place} shows\n{line}\nbut the output was\n{printed}");
        }
    }

    /// <summary>The lines without times, memory and padding. A table's header says which of its columns hold those.</summary>
    private static IEnumerable<string> Mask(string text)
    {
        int[] placesFromEnd = [];
        foreach (var line in text.Split('\n').Select(line => line.Trim()))
        {
            var words = Regex.Split(Regex.Replace(line, $@"{Number} ?({Unit}|times as fast)\b", "#"), @"\s+");
            var units = Enumerable.Range(1, words.Length).Where(place => Regex.IsMatch(words[^place], $@"^\({Unit}\)$"));
            if (units.Any() || line == "")
            {
                placesFromEnd = [.. units];
            }

            var isRow = line.Contains("  ", StringComparison.Ordinal);
            foreach (var place in placesFromEnd.Where(place => isRow && place <= words.Length))
            {
                words[^place] = Regex.Replace(words[^place], $@"^({Number}|\({Unit}\))$", "#");
            }

            yield return string.Join(' ', words);
        }
    }
}
