using System.Text;
using System.Text.Unicode;

namespace KLBench.Formats;

/// <summary>The one place that turns a user's file into text, whichever editor saved it.</summary>
/// <param name="Path">What messages call it.</param>
/// <param name="Bytes">The text, with no byte-order mark. It is UTF-8, unless the file is in some older encoding.</param>
internal sealed record TextFile(string Path, ReadOnlyMemory<byte> Bytes)
{
    private const int WesternCodePage = 1252;

    /// <param name="path">The file.</param>
    /// <param name="checkHeader">Sees the beginning of a large file, before the whole is read.</param>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static TextFile Read(string path, Action<TextFile>? checkHeader = null)
    {
        const int LargeBytes = 256 << 20;
        const int HeaderBytes = 8 << 20;
        void Check(long length)
        {
            if (length > LargeBytes)
            {
                checkHeader?.Invoke(ReadStart(path, HeaderBytes));
            }
        }

        return Of(path, FileBytes.Read(path, Check));
    }

    public static TextFile ReadStart(string path, int mostBytes) => Of(path, FileBytes.ReadStart(path, mostBytes));

    /// <summary>
    /// The text of a file whose names must match those in other files, which a guess at its code page could spoil.
    /// </summary>
    /// <exception cref="InputException">It is not Unicode.</exception>
    public static string ReadStrictly(string path)
    {
        TextFile file = Read(path);
        return file.FindStrayByte() is { } place
            ? throw place.Error("this is not UTF-8. Save the file as UTF-8.")
            : Encoding.UTF8.GetString(file.Bytes.Span);
    }

    /// <summary>An encoding by its name, such as GBK or ISO-8859-1; null if there is none.</summary>
    public static Encoding? FindEncoding(string name) =>
        CodePagesEncodingProvider.Instance.GetEncoding(name)
            ?? (name.ToUpperInvariant() is "ISO-8859-1" or "LATIN1" or "LATIN-1" ? Encoding.Latin1 : null);

    /// <summary>The first line that is not UTF-8, or null.</summary>
    public Place? FindStrayByte()
    {
        ReadOnlySpan<byte> bytes = Bytes.Span;
        if (Utf8.IsValid(bytes))
        {
            return null;
        }

        int line = 1;
        for (MemoryExtensions.SpanSplitEnumerator<byte> lines = bytes.Split((byte)'\n'); lines.MoveNext(); line++)
        {
            if (!Utf8.IsValid(bytes[lines.Current]))
            {
                break;
            }
        }

        return new Place(Path, line);
    }

    /// <summary>
    /// The text as UTF-8, from the given encoding or else from Windows-1252, which keeps different names apart.
    /// </summary>
    public TextFile Recode(Encoding? encoding = null)
    {
        encoding ??= CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage) ?? Encoding.Latin1;
        return this with { Bytes = Encoding.UTF8.GetBytes(encoding.GetString(Bytes.Span)) };
    }

    private static TextFile Of(string path, Memory<byte> bytes)
    {
        Memory<byte> text = ToUtf8(bytes);
        if (!text.Span.Contains((byte)'\n'))
        {
            text.Span.Replace((byte)'\r', (byte)'\n');
        }

        return new TextFile(path, text);
    }

    private static Memory<byte> ToUtf8(Memory<byte> bytes)
    {
        // Without a mark, UTF-16 shows in the zero byte of its first character.
        (Encoding? encoding, int markLength) = bytes.Span switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (null, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => ((Encoding?)null, 0),
        };
        Memory<byte> body = bytes[markLength..];
        return encoding is null ? body : Encoding.Convert(encoding, Encoding.UTF8, body.ToArray());
    }
}
