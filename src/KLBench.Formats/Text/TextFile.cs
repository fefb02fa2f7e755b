using System.Text;

namespace KLBench.Formats;

/// <summary>The one place that turns a user's file into text, whichever editor saved it.</summary>
internal static class TextFile
{
    private const int LargestBytes = 1 << 30;

    /// <summary>
    /// The text as UTF-8, unpacked if it was gzipped, with no byte-order mark, and with line feeds for lone carriage returns.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static ReadOnlyMemory<byte> ReadUtf8(string path)
    {
        Memory<byte> text = ToUtf8(ReadBytes(path));
        if (!text.Span.Contains((byte)'\n'))
        {
            text.Span.Replace((byte)'\r', (byte)'\n');
        }

        return text;
    }

    /// <summary>The text of a file that holds names, which a guess at its code page could change.</summary>
    /// <exception cref="InputException">It is not Unicode.</exception>
    public static string ReadStrictly(string path)
    {
        string text = Encoding.UTF8.GetString(ReadUtf8(path).Span);
        return text.IndexOf('\uFFFD', StringComparison.Ordinal) is int stray and >= 0
            ? throw new Place(path, text.AsSpan(0, stray).Count('\n') + 1).Error("this is not UTF-8. Save the file as UTF-8.")
            : text;
    }

    private static Memory<byte> ReadBytes(string path)
    {
        try
        {
            if (new FileInfo(path) is { Exists: true, Length: > LargestBytes })
            {
                throw new InputException($"{path}: the file is larger than the limit of 1 GB.");
            }

            // A program may still be writing the file, and on Windows it must not be locked out.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var copy = new MemoryStream(file.CanSeek ? (int)Math.Min(file.Length, LargestBytes) : 0);
            file.CopyTo(copy);
            Memory<byte> bytes = copy.GetBuffer().AsMemory(0, (int)copy.Length);
            return bytes.Span.StartsWith(Gzip.Signature) ? Gzip.Unpack(bytes.ToArray(), LargestBytes) : bytes;
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path}: this gzip file cannot be used: {error.Message}", error);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException($"{path}: there is no such file.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = Directory.Exists(path) ? "this is a folder, not a file." : error.Message;
            throw new InputException($"{path}: {cause}", error);
        }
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
