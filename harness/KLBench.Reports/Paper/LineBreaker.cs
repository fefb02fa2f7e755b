using System.Text;

namespace KLBench.Reports;

/// <summary>Fits text to a width. Tables get their lines from here and not from TeX, so that their heights are known.</summary>
internal static class LineBreaker
{
    public const string Ellipsis = "…";

    /// <summary>Whether a long name breaks well after it.</summary>
    public static bool IsJoint(Rune rune) => rune.Value is '/' or '\\' or '_' or '-' or ',' or ':' or ';' or '=';

    /// <summary>Breaks at a space, by preference before a last parenthesis; or else after a joint; or else anywhere.</summary>
    public static string[] Wrap(string text, TexFont font, double width)
    {
        Rune[] runes = [.. text.ReplaceLineEndings(" ").EnumerateRunes()];
        List<string> lines = [];
        int start = 0;
        do
        {
            int end = BreakAt(runes, start, font, width);
            lines.Add(string.Concat(runes[start..end]).Trim(' ', TexGlyphs.Tie));
            start = end;
            while (start < runes.Length && runes[start].Value == ' ')
            {
                start++;
            }
        }
        while (start < runes.Length);
        return [.. lines];
    }

    /// <summary>The text, without its middle if it is longer than this.</summary>
    public static string Shorten(string text, TexFont font, double length)
    {
        if (font.WidthOf(text) <= length)
        {
            return text;
        }

        Rune[] runes = [.. text.EnumerateRunes()];
        int head = CountFitting(runes, font, length * 0.6);
        int tail = CountFitting(Enumerable.Reverse(runes), font, length * 0.3);
        return string.Concat(runes[..head]) + Ellipsis + string.Concat(runes[^tail..]);
    }

    /// <summary>Shortens names. Those that would come out alike are numbered, so that they stay apart.</summary>
    public static string[] Shorten(IReadOnlyList<string> names, TexFont font, double length)
    {
        Dictionary<string, string> shortened = [];
        foreach (IGrouping<string, string> alike in names.Distinct().GroupBy(name => Shorten(name, font, length)))
        {
            bool isAlone = alike.Count() == 1;
            foreach ((int index, string name) in alike.Index())
            {
                shortened[name] = isAlone ? alike.Key : FormattableString.Invariant($"{alike.Key} ({index + 1})");
            }
        }

        return [.. names.Select(name => shortened[name])];
    }

    private static int CountFitting(IEnumerable<Rune> runes, TexFont font, double width)
    {
        int count = 0;
        double used = 0;
        Rune previous = default;
        foreach (Rune rune in runes)
        {
            used += font.Advance(previous, rune);
            if (used > width)
            {
                break;
            }

            previous = rune;
            count++;
        }

        return count;
    }

    private static int BreakAt(Rune[] runes, int start, TexFont font, double width)
    {
        int LimitFrom(int first) => first + Math.Max(1, CountFitting(runes.Skip(first), font, width));
        bool OpensLastLine(int space) => runes[(space + 1)..] is [{ Value: '(' }, ..] && LimitFrom(space + 1) >= runes.Length;

        int limit = LimitFrom(start);
        if (limit >= runes.Length)
        {
            return runes.Length;
        }

        int[] spaces = [.. Enumerable.Range(start + 1, limit - start).Where(index => runes[index].Value == ' ')];
        if (spaces.Length > 0)
        {
            return spaces.LastOrDefault(OpensLastLine, spaces[^1]);
        }

        int joint = Array.FindLastIndex(runes, limit - 1, limit - start, IsJoint);
        return joint > start ? joint + 1 : limit;
    }
}
