using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Spectre.Console;

namespace KLBench.Cli;

/// <summary>Measures and cuts text in a terminal's cells, of which a Chinese letter takes two and an accent none.</summary>
internal static class Cells
{
    public const string Ellipsis = "…";

    private static readonly char[] Numerals = [.. "0123456789."];

    public static int Width(string text) => Ascii.IsValid(text) ? text.Length : Letters(text).Sum(WidthOfLetter);

    /// <summary>Without the control characters that would move the cursor.</summary>
    public static string OneLine(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    public static string Pad(string text, int width, bool alignsRight = false)
    {
        string gap = new(' ', Math.Max(0, width - Width(text)));
        return alignsRight ? gap + text : text + gap;
    }

    /// <summary>The longest beginning that fits.</summary>
    public static string Head(string text, int width) => string.Concat(Fitting(Letters(text), width));

    /// <summary>Cuts out the middle, since names that begin alike mostly differ at the end.</summary>
    public static string Shorten(string text, int width)
    {
        if (Width(text) <= width)
        {
            return text;
        }

        string head = WholeHead(text, (width - 1) / 2);
        string tail = string.Concat(Fitting(Letters(text).Reverse(), width - 1 - Width(head)).Reverse());
        return head + Ellipsis + (CutsNumber(text, text.Length - tail.Length) ? tail.TrimStart(Numerals) : tail);
    }

    /// <summary>A short form of each text, such that texts which differ still do.</summary>
    public static Dictionary<string, string> ShortenApart(IEnumerable<string> texts, int width)
    {
        string[] distinct = [.. texts.Distinct()];
        var shortened = distinct.ToDictionary(text => text, text => Shorten(text, width));
        string[][] Clashes() =>
            [.. distinct.GroupBy(text => shortened[text]).Select(group => group.ToArray()).Where(group => group.Length > 1)];

        foreach (string[] alike in Clashes())
        {
            int shared = alike.Min(text => text.AsSpan().CommonPrefixLength(alike[0]));
            int start = alike[0].AsSpan(0, shared).LastIndexOfAny(" ,:/") + 1;
            Array.ForEach(alike, text => shortened[text] = ShowFrom(text, start, width));
        }

        foreach (string text in Clashes().SelectMany(alike => alike))
        {
            string number = FormattableString.Invariant($" #{Array.IndexOf(distinct, text) + 1}");
            shortened[text] = Shorten(text, width - number.Length) + number;
        }

        return shortened;
    }

    /// <summary>The first few letters, and then as much as fits from a place on.</summary>
    private static string ShowFrom(string text, int start, int width)
    {
        int opening = text.Length - text.TrimStart(' ').Length + 3;
        string joined = start > opening ? Head(text, opening) + Ellipsis + text[start..] : text;
        return Width(joined) <= width ? joined : WholeHead(joined, width - 1) + Ellipsis;
    }

    /// <summary>A part of a number would pass for another number, as 0 for 0.5, so it is left out.</summary>
    private static string WholeHead(string text, int width)
    {
        string head = Head(text, width);
        return CutsNumber(text, head.Length) ? head.TrimEnd(Numerals) : head;
    }

    private static bool CutsNumber(string text, int place) =>
        place > 0 && place < text.Length && Numerals.Contains(text[place - 1]) && Numerals.Contains(text[place]);

    private static IEnumerable<string> Fitting(IEnumerable<string> letters, int width)
    {
        foreach (string letter in letters)
        {
            width -= WidthOfLetter(letter);
            if (width < 0)
            {
                yield break;
            }

            yield return letter;
        }
    }

    private static int WidthOfLetter(string letter) => letter is [< '\u0080'] ? 1 : WidthBeyondAscii(letter);

    // The halves of a surrogate pair, and the parts of a joined emoji, make one letter of at most two cells.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int WidthBeyondAscii(string letter) => letter switch
    {
        [char only] => Math.Max(0, only.GetCellWidth()),
        _ => char.IsSurrogate(letter[0]) ? 2 : Math.Clamp(letter.GetCellWidth(), 0, 2),
    };

    private static IEnumerable<string> Letters(string text)
    {
        for (int start = 0; start < text.Length;)
        {
            int length = StringInfo.GetNextTextElementLength(text, start);
            yield return text.Substring(start, length);
            start += length;
        }
    }
}
