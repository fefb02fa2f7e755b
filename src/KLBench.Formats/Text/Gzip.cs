using System.Buffers.Binary;
using System.IO.Compression;

namespace KLBench.Formats;

/// <summary>Unpacks a gzipped file.</summary>
internal static class Gzip
{
    public static ReadOnlySpan<byte> Signature => [0x1F, 0x8B, 0x08];

    /// <exception cref="InvalidDataException">The data are damaged, cut short, or longer than the limit.</exception>
    public static Memory<byte> Unpack(byte[] packed, int limit)
    {
        using var unzipper = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var text = new MemoryStream();
        var buffer = new byte[1 << 16];
        while (unzipper.Read(buffer) is int count and > 0)
        {
            if (text.Length + count > limit)
            {
                throw new InvalidDataException("it unpacks to more than the limit of 1 GB.");
            }

            text.Write(buffer, 0, count);
        }

        // The runtime takes a cut stream for a whole one. The trailer of a file with one member gives its length.
        bool hasOneMember = packed.AsSpan(1).IndexOf(Signature) < 0;
        if (hasOneMember && (packed.Length < 18 || BinaryPrimitives.ReadUInt32LittleEndian(packed.AsSpan(^4)) != text.Length))
        {
            throw new InvalidDataException("it is truncated.");
        }

        return text.GetBuffer().AsMemory(0, (int)text.Length);
    }
}
