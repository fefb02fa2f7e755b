using System.Text.RegularExpressions;

namespace KLBench.Tests;

/// <summary>Holds output that a page shows to what was really printed.</summary>
internal static class Excerpt
{
    /// <summary>The excerpt's lines must all be there, whole and in order. A line of "…" marks a cut.</summary>
    public static void AssertIn(string printed, CodeBlock excerpt)
    {
        var lines = Lines(printed);
        var next = 0;
        foreach (var line in Lines(excerpt.Text).Where(line => line != "…"))
        {
            next = Array.IndexOf(lines, line, next) + 1;
            Assert.True(next > 0, $"{excerpt.Place} shows\n{line}\nbut the output was\n{printed}");
        }
    }

    private static string[] Lines(string text) => [.. text.Split('\n').Select(Mask).Where(line => line.Length > 0)];

    /// <summary>Hides times and memory, and the padding that their widths decide.</summary>
    private static string Mask(string line)
    {
        var masked = Regex.Replace(line, @"\d[\d.,]*(e-?\d+)? ?(µs|ms|s|min|[KMG]B)\b", "#");
        return Regex.Replace(masked, @"([\s─-])\1*", "$1").Trim();
    }
}
