using System.Text.RegularExpressions;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>Breaks sentences into lines between their words.</summary>
internal static partial class Prose
{
    /// <summary>Stands for a space at which no line may end.</summary>
    private const char Tie = '\u00A0';

    private const int LeastRoom = 10;

    /// <summary>Keeps some words, such as a label and its number, on one line.</summary>
    public static string Tied(string words) => words.Replace(' ', Tie);

    /// <summary>"a", "a and b", or "a, b and c". A longer list than <paramref name="most"/> ends with a count.</summary>
    public static string List(IEnumerable<string> items, int most = int.MaxValue)
    {
        string[] all = [.. items];
        string[] shown = all.Length > most ? [.. all[..(most - 1)], $"{Figures.Count(all.Length - most + 1)} others"] : all;
        return shown.Length > 1 ? $"{string.Join(", ", shown[..^1])} and {shown[^1]}" : string.Concat(shown);
    }

    /// <summary>The lines of a text. Each of its own lines keeps its indent.</summary>
    /// <param name="text">The text.</param>
    /// <param name="width">The most cells in a line.</param>
    /// <param name="hang">The further indent of a line that continues another.</param>
    public static IEnumerable<string> Wrap(string text, int width, int hang = 0) => text.ReplaceLineEndings("\n").Split('\n')
        .SelectMany(line => WrapLine(Cells.OneLine(line).TrimEnd(), width, hang))
        .Select(line => line.Replace(Tie, ' '));

    /// <summary>As many whole words as fit on one line, and an ellipsis if there are more.</summary>
    public static string Opening(string text, int width)
    {
        string line = Cells.OneLine(text).TrimEnd();
        return Cells.Width(line) <= width ? line : $"{Wrap(line, width - 2).First()} {Cells.Ellipsis}";
    }

    private static IEnumerable<string> WrapLine(string text, int width, int hang)
    {
        if (Cells.Width(text) <= width)
        {
            yield return text;
            yield break;
        }

        int indent = Math.Clamp(text.Length - text.TrimStart(' ').Length + hang, 0, Math.Max(0, width - LeastRoom));
        string line = "";
        foreach (string piece in Words().Matches(text).SelectMany(word => Pieces(word.Value, width - indent)))
        {
            if (Cells.Width(line + piece) > width && !string.IsNullOrWhiteSpace(line))
            {
                yield return line;
                line = new string(' ', indent) + piece.TrimStart(' ');
            }
            else
            {
                line += piece;
            }
        }

        yield return line;
    }

    /// <summary>A word that no line can hold, such as a list or a path, is divided after its separators if it has any.</summary>
    private static IEnumerable<string> Pieces(string word, int room)
    {
        bool Fits(string piece) => Cells.Width(piece.TrimStart(' ')) <= room;

        foreach (string part in Fits(word) ? [word] : AfterSeparators().Split(word))
        {
            string rest = part;
            while (!Fits(rest) && Cells.Head(rest, room) is { Length: > 0 } head)
            {
                yield return head;
                rest = rest[head.Length..];
            }

            yield return rest;
        }
    }

    // Each word with the spaces before it. A quoted command, an option with its value, or a number with its unit is one word.
    [GeneratedRegex(@" *(?:'klbench [^']*'|--[a-z-]+ (?=[^ -])|log Z|\d (?=(?:m?s|nats|[KMGT]?B)\b)|[^ ])+")]
    private static partial Regex Words();

    [GeneratedRegex(@"(?<=[,;/\\])|(?<=[^ ])(?=[ \u00A0])")]
    private static partial Regex AfterSeparators();
}
