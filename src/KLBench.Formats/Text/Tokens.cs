using System.Globalization;
using System.Text;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>Reads words and numbers that are separated by any white space. <c>#</c> starts a comment.</summary>
internal sealed class Tokens(TextFile file, int firstLine = 1)
{
    private readonly ReadOnlyMemory<byte> text = file.Bytes;
    private int position;
    private int line = firstLine;
    private int tokenLine = firstLine;

    public Tokens(string path)
        : this(TextFile.Read(path))
    {
    }

    /// <summary>The place of the token last read.</summary>
    public Place Place => new(file.Path, tokenLine);

    /// <summary>Where the reading has got to. Set it to go back.</summary>
    public Bookmark Here
    {
        get => new(position, line, tokenLine);
        set => (position, line, tokenLine) = value;
    }

    /// <summary>Whether the last token touches the end of the file, as one that was cut off does.</summary>
    public bool EndsAbruptly => text.Length > 0 && SpaceLength(text.Span[^1..]) == 0;

    public bool IsAtEnd
    {
        get
        {
            SkipSpace();
            return position == text.Length;
        }
    }

    /// <summary>Refuses a count that the rest of the file is too short to honour, before memory is set aside for it.</summary>
    public void RequireRoom(double tokenCount, string what)
    {
        if (tokenCount > (text.Length - position + 1) / 2)
        {
            throw Place.Error($"the file ends before it can hold the {what} that it promises. Is it truncated?");
        }
    }

    /// <summary>Passes over lines that start with the word c, which is how DIMACS files mark a comment.</summary>
    public void SkipCommentLines()
    {
        while (!IsAtEnd && text.Span[position..] is [(byte)'c', .. var rest] && (rest.IsEmpty || SpaceLength(rest) > 0))
        {
            position += 1 + (rest.IndexOf((byte)'\n') is int length and >= 0 ? length : rest.Length);
        }
    }

    /// <summary>The number of tokens not yet read.</summary>
    public int CountRest()
    {
        Bookmark saved = Here;
        int count = 0;
        for (; !IsAtEnd; count++)
        {
            Next("");
        }

        Here = saved;
        return count;
    }

    /// <summary>Reads a word if it comes next, in any case.</summary>
    public bool Accept(string word)
    {
        Bookmark saved = Here;
        if (!IsAtEnd && NextWord(word).Equals(word, StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        Here = saved;
        return false;
    }

    /// <summary>Moves past the first occurrence of a word. If there is none it stays where it is, and returns false.</summary>
    public bool SkipPast(string word)
    {
        Bookmark saved = Here;
        while (!IsAtEnd)
        {
            if (Ascii.EqualsIgnoreCase(Next(word), word))
            {
                return true;
            }
        }

        Here = saved;
        return false;
    }

    public string NextWord(string what) => Describe(Next(what));

    public int NextInteger(string what, int minimum, int maximum) => (int)NextLong(what, minimum, maximum);

    public long NextLong(string what, long minimum, long maximum)
    {
        SkipCommentLines();
        ReadOnlySpan<byte> token = Next(what);
        if (!long.TryParse(token, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value))
        {
            throw Place.Error($"expected {what}, a whole number, but found '{Describe(token)}'.");
        }

        return value >= minimum && value <= maximum
            ? value
            : throw Place.Error(Invariant($"{what} is {value}, which is out of range: it must be {minimum} to {maximum}."));
    }

    /// <summary>The log of a weight, which the file gives as it is or as that log.</summary>
    public double NextLogWeight(string what, bool isLog = false)
    {
        ReadOnlySpan<byte> token = Next(what);
        return isLog ? Weights.ParseWrittenLog(token, Place) : Weights.ParseLog(token, Place);
    }

    /// <summary>A warning if anything is left.</summary>
    public IEnumerable<string> Finish()
    {
        SkipCommentLines();
        if (IsAtEnd)
        {
            return [];
        }

        int count = CountRest();
        string first = NextWord("");
        return [Invariant($"{Place}: {count} stray tokens after the last table are ignored, starting with '{first}'.")];
    }

    /// <summary>A token as it can be shown in a message.</summary>
    public static string Describe(ReadOnlySpan<byte> token)
    {
        const int Longest = 40;
        string shown = Encoding.UTF8.GetString(token[..Math.Min(token.Length, Longest)]);
        return string.Concat(shown.Select(letter => char.IsControl(letter) ? '?' : letter))
            + (token.Length > Longest ? "..." : "");
    }

    /// <summary>The length of the white space character that the text starts with, or 0. Non-breaking spaces count.</summary>
    public static int SpaceLength(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)' ' or (>= (byte)'\t' and <= (byte)'\r'), ..] => 1,
        [0xC2, 0xA0, ..] => 2,
        _ => 0,
    };

    public ReadOnlySpan<byte> Next(string what)
    {
        if (IsAtEnd)
        {
            throw Place.Error($"the file ends where {what} should be. Is it truncated?");
        }

        ReadOnlySpan<byte> all = text.Span;
        int start = position;
        while (position < all.Length && all[position] != '#' && SpaceLength(all[position..]) == 0)
        {
            position++;
        }

        tokenLine = line;
        return all[start..position];
    }

    private void SkipSpace()
    {
        ReadOnlySpan<byte> all = text.Span;
        while (position < all.Length)
        {
            if (all[position] == '#')
            {
                int length = all[position..].IndexOf((byte)'\n');
                position = length < 0 ? all.Length : position + length;
            }
            else if (SpaceLength(all[position..]) is int length and > 0)
            {
                line += all[position] == '\n' ? 1 : 0;
                position += length;
            }
            else
            {
                return;
            }
        }
    }

    public readonly record struct Bookmark(int Position, int Line, int TokenLine);
}
