using System.Buffers;
using System.Text;

namespace KLBench.Formats;

/// <summary>How a text format divides its words.</summary>
/// <param name="Marks">The characters that are tokens by themselves.</param>
/// <param name="LineComment">What starts a comment to the end of the line.</param>
internal sealed record Syntax(SearchValues<byte> Marks, byte[] LineComment)
{
    /// <summary>Whether names may hold spaces and marks without quotes, and a comment may touch the word before it.</summary>
    public bool IsLenient { get; init; } = true;
}

/// <summary>Splits text into marks and words. A word may hold anything else, as in <c>&gt;=7.5</c> or <c>Asy/Patch</c>.</summary>
internal sealed class Scanner(TextFile file, Syntax syntax)
{
    private readonly ReadOnlyMemory<byte> text = file.Bytes;
    private int position;
    private int line = 1;

    /// <summary>The place of the token last read.</summary>
    public Place Place { get; private set; } = new(file.Path, 1);

    /// <summary>Is given each comment that is passed.</summary>
    public Action<string>? Comments { get; set; }

    /// <summary>Where the reading has got to. Set it to go back.</summary>
    public (int Position, int Line) Here
    {
        get => (position, line);
        set => (position, line) = value;
    }

    public bool IsAtEnd
    {
        get
        {
            SkipSpace();
            return Rest.IsEmpty;
        }
    }

    private ReadOnlySpan<byte> Rest => text.Span[position..];

    public bool Sees(char mark) => !IsAtEnd && Rest[0] == mark;

    /// <summary>Reads a mark if it comes next.</summary>
    public bool Accept(char mark) => Sees(mark) && !Take(1).IsEmpty;

    public void Expect(char mark)
    {
        if (!Accept(mark))
        {
            throw Unexpected($"'{mark}'");
        }
    }

    /// <summary>Reads one of some keywords if it comes next, in any case.</summary>
    public string? AcceptKeyword(params ReadOnlySpan<string> keywords)
    {
        int length = IsAtEnd ? 0 : WordLength();
        foreach (string keyword in keywords)
        {
            if (Ascii.EqualsIgnoreCase(Rest[..length], keyword))
            {
                Take(length);
                return keyword;
            }
        }

        return null;
    }

    public string ExpectKeyword(params string[] keywords) =>
        AcceptKeyword(keywords) ?? throw Unexpected(string.Join(" or ", keywords));

    public string NextWord(string what) => Encoding.UTF8.GetString(NextBytes(what));

    public ReadOnlySpan<byte> NextBytes(string what)
    {
        if (IsAtEnd || syntax.Marks.Contains(Rest[0]))
        {
            throw Unexpected(what);
        }

        return QuoteLength(Rest) is int length and > 0 ? Take(length)[1..^1] : Take(WordLength());
    }

    /// <summary>The longest of some declared names that comes next, or else a word. Null at a closing bracket.</summary>
    public string? NextName(NameTable known, string what)
    {
        ReadOnlySpan<byte> rest = IsAtEnd || !syntax.IsLenient ? [] : Rest;
        for (int length = Math.Min(known.LongestPhrase, rest.Length - 1); length > 0; length--)
        {
            bool endsHere = EndsWord(rest[length..]) && !rest[..length].Contains((byte)'\n');
            if (endsHere && Encoding.UTF8.GetString(rest[..length]) is var name && known.Find(name) is not null)
            {
                Take(length);
                return name;
            }
        }

        return Sees(')') ? null : NextWord(what);
    }

    /// <summary>Declared names up to and including a closing bracket, with optional commas and bars between.</summary>
    /// <param name="known">The names that may stand at each position.</param>
    /// <param name="what">What they name.</param>
    /// <param name="afterBar">Is told how many names stand before a bar.</param>
    public List<string> NextNames(Func<int, NameTable> known, string what, Action<int>? afterBar = null)
    {
        var names = new List<string>();
        while (NextName(known(names.Count), what) is { } name)
        {
            names.Add(name);
            if (!Accept(',') && Accept('|'))
            {
                afterBar?.Invoke(names.Count);
            }
        }

        Expect(')');
        return names;
    }

    /// <summary>A name that is being declared: what is left of its line before an opening brace.</summary>
    public string NextTitle()
    {
        if (IsAtEnd || Sees('{'))
        {
            return "";
        }

        if (QuoteLength(Rest) > 0)
        {
            return NextWord("a name");
        }

        ReadOnlySpan<byte> rest = Rest;
        int length = 1;
        while (length < rest.Length && rest[length] is not ((byte)'{' or (byte)'\n') && !BeginsComment(rest, length))
        {
            length++;
        }

        return Encoding.UTF8.GetString(Take(length)).Trim();
    }

    /// <summary>The text up to and including the brace that closes the one just read, with spaces for its comments.</summary>
    public string NextBraced()
    {
        var body = new ArrayBufferWriter<byte>();
        for (int depth = 1; ;)
        {
            int before = position;
            _ = IsAtEnd ? throw Unexpected("'}'") : 0;
            ReadOnlySpan<byte> gap = text.Span[before..position];
            body.Write(gap.ContainsAny("/\n"u8) ? " "u8 : gap);
            depth += Sees('{') ? 1 : Sees('}') ? -1 : 0;
            ReadOnlySpan<byte> token = Take(TokenLength());
            if (depth == 0)
            {
                return Encoding.UTF8.GetString(body.WrittenSpan);
            }

            body.Write(token);
        }
    }

    /// <summary>Free text, up to and including a semicolon outside quotes.</summary>
    public string NextFreeText()
    {
        ReadOnlySpan<byte> rest = Rest;
        bool isQuoted = false;
        int length = 0;
        for (; length < rest.Length && (isQuoted || rest[length] != ';'); length++)
        {
            isQuoted ^= rest[length] == '"';
        }

        Skip(length);
        Expect(';');
        return Encoding.UTF8.GetString(rest[..length]);
    }

    /// <summary>Passes over tokens, up to and including a mark.</summary>
    public void SkipPast(char mark)
    {
        while (!Accept(mark))
        {
            Take(IsAtEnd ? throw Unexpected($"'{mark}'") : TokenLength());
        }
    }

    /// <summary>Passes over one token, whatever it is.</summary>
    public void SkipToken() => Take(IsAtEnd ? 0 : TokenLength(mayBeQuoted: false));

    public InputException Unexpected(string what)
    {
        if (IsAtEnd)
        {
            return Place.Error($"the file ends where {what} should be. Is it truncated?");
        }

        string found = Tokens.Describe(Take(TokenLength(mayBeQuoted: false)));
        return Place.Error($"expected {what}, but found '{found}'.");
    }

    /// <summary>
    /// The length of the quoted text that comes first, or 0. A quote after a backslash counts if no other follows.
    /// </summary>
    private static int QuoteLength(ReadOnlySpan<byte> rest)
    {
        int length = rest[0] == '"' && rest[1..].IndexOf((byte)'"') is int inner and >= 0 ? inner + 2 : 0;
        while (length > 0 && rest[length - 2] == '\\' && rest[length..].IndexOfAny("\"\n"u8) is int more and >= 0
            && rest[length + more] == '"')
        {
            length += more + 1;
        }

        return length;
    }

    private int TokenLength(bool mayBeQuoted = true) =>
        mayBeQuoted && QuoteLength(Rest) is int length and > 0 ? length : Math.Max(1, WordLength());

    private int WordLength()
    {
        ReadOnlySpan<byte> rest = Rest;
        int length = 0;
        while (length < rest.Length && !EndsWord(rest[length..]))
        {
            length++;
        }

        return length;
    }

    private bool EndsWord(ReadOnlySpan<byte> rest) =>
        syntax.Marks.Contains(rest[0]) || Tokens.SpaceLength(rest) > 0 || (syntax.IsLenient && !CommentEnd(rest).IsEmpty);

    private bool BeginsComment(ReadOnlySpan<byte> rest, int at) =>
        !CommentEnd(rest[at..]).IsEmpty && (syntax.IsLenient || Tokens.SpaceLength(rest[(at - 1)..]) > 0);

    /// <summary>What closes the comment that the text starts with; empty if it starts with none.</summary>
    private ReadOnlySpan<byte> CommentEnd(ReadOnlySpan<byte> rest) => rest switch
    {
        [(byte)'/', (byte)'*', ..] => "*/"u8,
        [byte first, ..] when first == syntax.LineComment[0] && rest.StartsWith(syntax.LineComment) => "\n"u8,
        _ => [],
    };

    private ReadOnlySpan<byte> Take(int length)
    {
        Place = new Place(file.Path, line);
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
            if (Tokens.SpaceLength(rest) is int space and > 0)
            {
                Skip(space);
            }
            else if (CommentEnd(rest) is { IsEmpty: false } closing)
            {
                int end = rest[closing.Length..].IndexOf(closing);
                int length = end < 0 ? rest.Length : end + (2 * closing.Length);
                Comments?.Invoke(Encoding.UTF8.GetString(rest[..length]));
                Skip(length);
            }
            else
            {
                return;
            }
        }
    }
}
