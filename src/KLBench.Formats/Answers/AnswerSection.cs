using System.Text;

namespace KLBench.Formats;

/// <summary>
/// The run of numbers that makes one solution in an answer file. It follows a header such as PR. A solver that improves
/// its answer writes -BEGIN- or the header again before each later one, and other sections may stand between.
/// </summary>
/// <param name="Start">Where its first number lies.</param>
/// <param name="Count">Its numbers.</param>
internal readonly record struct AnswerSection(Tokens.Bookmark Start, int Count)
{
    private static readonly string[] Headers = ["PR", "MAR", "MPE", "MAP", "MMAP", "BEL"];

    /// <summary>Each solution under a header, in order. A file with no header at all is taken to be of the kind wanted.</summary>
    public static List<AnswerSection> Find(Tokens tokens, string wanted)
    {
        var sections = new List<AnswerSection>();
        string? header = null;
        bool isOpen = true;
        while (true)
        {
            AnswerSection numbers = ReadNumbers(tokens);
            string? word = tokens.IsAtEnd ? null : tokens.NextWord("").ToUpperInvariant();
            bool opensNext = word?.Trim('-') == "BEGIN" || Headers.Contains(word);
            bool mayBeEmpty = opensNext || word is WrittenBounds.LowerWord or WrittenBounds.UpperWord;
            if (isOpen && (header ?? wanted) == wanted && (numbers.Count > 0 || !mayBeEmpty))
            {
                sections.Add(numbers);
            }

            if (word is null)
            {
                return sections;
            }

            isOpen = opensNext;
            if (Headers.Contains(word))
            {
                sections.RemoveAll(_ => header is null);
                header = word;
            }
        }
    }

    private static AnswerSection ReadNumbers(Tokens tokens)
    {
        Tokens.Bookmark start = tokens.Here;
        for (int count = 0; ; count++)
        {
            Tokens.Bookmark before = tokens.Here;
            if (tokens.IsAtEnd || !LooksLikeNumber(tokens.Next("")))
            {
                tokens.Here = before;
                return new AnswerSection(start, count);
            }
        }
    }

    /// <summary>A malformed number counts, so that it is refused and not passed over.</summary>
    public static bool LooksLikeNumber(ReadOnlySpan<byte> token)
    {
        ReadOnlySpan<byte> rest = token.TrimStart("+-."u8);
        return rest is [>= (byte)'0' and <= (byte)'9', ..]
            || Ascii.EqualsIgnoreCase(rest, "inf")
            || Ascii.EqualsIgnoreCase(rest, "infinity")
            || Ascii.EqualsIgnoreCase(rest, "nan");
    }
}
