using System.Buffers.Binary;
using System.IO.Compression;

namespace KLBench.Formats;

/// <summary>Reads a file's bytes, unpacked if it is gzipped. Its size is known before memory is set aside for it.</summary>
internal static class FileBytes
{
    private const int LargestBytes = 1 << 30;

    // A pipe can be read only once, so its length shows only as it is stored.
    private const int LargestPipeBytes = 128 << 20;
    private const int BufferBytes = 1 << 16;

    private static ReadOnlySpan<byte> GzipSignature => [0x1F, 0x8B, 0x08];

    /// <param name="path">The file.</param>
    /// <param name="announce">Is told the length, before that much memory is taken.</param>
    /// <exception cref="InputException">The file cannot be read, or is too large.</exception>
    public static Memory<byte> Read(string path, Action<long> announce) => Use(path, (file, isPacked) =>
    {
        long length = isPacked ? UnpackedLength(file) : file.Length;
        announce(length);
        return Take(file, isPacked, length);
    });

    public static Memory<byte> ReadStart(string path, int mostBytes) =>
        Use(path, (file, isPacked) => Take(file, isPacked, mostBytes));

    private static Memory<byte> Use(string path, Func<Stream, bool, Memory<byte>> read)
    {
        try
        {
            using Stream file = Open(path);
            ReadOnlySpan<byte> start = Take(file, isPacked: false, count: 8).Span;
            RefuseArchive(path, start);
            return read(file, start.StartsWith(GzipSignature));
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

    private static Stream Open(string path)
    {
        // A program may still be writing the file, and on Windows it must not be locked out.
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (file is { CanSeek: true, Length: > 0 and <= LargestBytes })
        {
            return file;
        }

        using (file)
        {
            if (file is { CanSeek: true, Length: > LargestBytes })
            {
                throw new InputException($"{path}: the file is larger than the limit of 1 GB.");
            }

            var copy = new MemoryStream();
            return Copy(file, copy, LargestPipeBytes) <= LargestPipeBytes
                ? copy
                : throw new InputException($"{path}: this pipe or device gives more than the limit of 128 MB.");
        }
    }

    private static void RefuseArchive(string path, ReadOnlySpan<byte> start)
    {
        string? kind = start switch
        {
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => "an xz",
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => "a bzip2",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => "a zstd",
            [(byte)'P', (byte)'K', 3, 4, ..] => "a zip or spreadsheet",
            _ => null,
        };
        if (kind is not null)
        {
            throw new InputException($"{path}: this is {kind} file. Only text and gzip are read: unpack it, or save it as text.");
        }
    }

    /// <summary>Unpacks only to count, since a small file can unpack to any size.</summary>
    private static long UnpackedLength(Stream packed)
    {
        using GZipStream text = Unpack(packed);
        long length = Copy(text, Stream.Null, LargestBytes);
        if (length > LargestBytes)
        {
            throw new InvalidDataException("it unpacks to more than the limit of 1 GB.");
        }

        return IsCut(packed, length) ? throw new InvalidDataException("it is truncated.") : length;
    }

    /// <summary>The runtime takes a cut stream for a whole one. The trailer of a file with one member gives its length.</summary>
    private static bool IsCut(Stream packed, long length)
    {
        const int HeaderAndTrailerBytes = 18;
        if (packed.Length < HeaderAndTrailerBytes)
        {
            return true;
        }

        Span<byte> trailer = stackalloc byte[sizeof(uint)];
        packed.Position = packed.Length - trailer.Length;
        packed.ReadExactly(trailer);
        return BinaryPrimitives.ReadUInt32LittleEndian(trailer) != length
            && Take(packed, isPacked: false, packed.Length).Span[1..].IndexOf(GzipSignature) < 0;
    }

    /// <summary>Returns the bytes that it read. It stops once they pass the limit.</summary>
    private static long Copy(Stream from, Stream to, int limit)
    {
        var buffer = new byte[BufferBytes];
        long total = 0;
        while (total <= limit && from.Read(buffer) is int count and > 0)
        {
            total += count;
            to.Write(buffer, 0, total <= limit ? count : 0);
        }

        return total;
    }

    private static Memory<byte> Take(Stream file, bool isPacked, long count)
    {
        file.Position = 0;
        using GZipStream? unpacked = isPacked ? Unpack(file) : null;
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)count);
        return bytes.AsMemory(0, (unpacked ?? file).ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
    }

    private static GZipStream Unpack(Stream packed)
    {
        packed.Position = 0;
        return new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
    }
}
