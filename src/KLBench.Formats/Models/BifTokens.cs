using System.Buffers;
using System.Text;

namespace KLBench.Formats;

/// <summary>Splits BIF into marks and words. A word may hold anything else, as in <c>&gt;=7.5</c> or <c>Asy/Patch</c>.</summary>
internal sealed class BifTokens(string path)
{
    private static readonly SearchValues<byte> Marks = SearchValues.Create("{}()[],;|"u8);

    private readonly ReadOnlyMemory<byte> text = TextFile.ReadUtf8(path);
    private int position;
    private int line = 1;

    /// <summary>The place of the token last read.</summary>
    public Place Place { get; private set; } = new(path, 1);

    public bool IsAtEnd
    {
        get
        {
            SkipSpace();
            return Rest.IsEmpty;
        }
    }

    private ReadOnlySpan<byte> Rest => text.Span[position..];

    /// <summary>Reads a mark if it comes next.</summary>
    public bool Accept(char mark)
    {
        bool isNext = !IsAtEnd && Rest[0] == mark;
        if (isNext)
        {
            Take(1);
        }

        return isNext;
    }

    public void Expect(char mark)
    {
        if (!Accept(mark))
        {
            throw Unexpected($"'{mark}'");
        }
    }

    public string NextWord(string what) => Encoding.UTF8.GetString(NextBytes(what));

    public ReadOnlySpan<byte> NextBytes(string what)
    {
        if (IsAtEnd || Marks.Contains(Rest[0]))
        {
            throw Unexpected(what);
        }

        return Rest[0] == '"' && Rest[1..].IndexOf((byte)'"') is int length and >= 0
            ? Take(length + 2)[1..^1]
            : Take(WordLength());
    }

    /// <summary>Words with optional commas between, up to and including a closing mark.</summary>
    public List<string> NextWords(string what, char closing)
    {
        var words = new List<string>();
        while (!Accept(closing))
        {
            words.Add(NextWord($"{what} or '{closing}'"));
            _ = Accept(',') || Accept('|');
        }

        return words;
    }

    /// <summary>Passes over free text, up to and including a semicolon outside quotes.</summary>
    public void SkipProperty()
    {
        bool isQuoted = false;
        int length = 0;
        for (; length < Rest.Length && (isQuoted || Rest[length] != ';'); length++)
        {
            isQuoted ^= Rest[length] == '"';
        }

        Skip(length);
        Expect(';');
    }

    private InputException Unexpected(string what)
    {
        if (IsAtEnd)
        {
            return Place.Error($"the file ends where {what} should be. Is it truncated?");
        }

        string found = Tokens.Describe(Take(Math.Max(1, WordLength())));
        return Place.Error($"expected {what}, but found '{found}'.");
    }

    private int WordLength()
    {
        ReadOnlySpan<byte> rest = Rest;
        int length = 0;
        while (length < rest.Length && !Marks.Contains(rest[length]) && Tokens.SpaceLength(rest[length..]) == 0)
        {
            length++;
        }

        return length;
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        Place = new Place(path, line);
        ReadOnlySpan<byte> token = Rest[..length];
        Skip(length);
        return token;
    }

    private void Skip(int length)
    {
        line += Rest[..length].Count((byte)'\n');
        position += length;
    }

    private void SkipSpace()
    {
        while (true)
        {
            ReadOnlySpan<byte> rest = Rest;
            ReadOnlySpan<byte> closing = rest.StartsWith("//"u8) ? "\n"u8 : rest.StartsWith("/*"u8) ? "*/"u8 : [];
            if (!closing.IsEmpty)
            {
                int end = rest[2..].IndexOf(closing);
                Skip(end < 0 ? rest.Length : 2 + end + closing.Length);
            }
            else if (Tokens.SpaceLength(rest) is int length and > 0)
            {
                Skip(length);
            }
            else
            {
                return;
            }
        }
    }
}
