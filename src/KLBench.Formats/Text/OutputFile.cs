using System.IO.Compression;
using System.Text;

namespace KLBench.Formats;

/// <summary>Writes a file in one step, so that a failure leaves what was there before and nobody sees half of it.</summary>
internal static class OutputFile
{
    public const string DraftSuffix = ".tmp";

    /// <summary>Writes UTF-8 with line feeds, gzipped if the name ends in .gz.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        bool isZipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        using Stream? zipper = isZipped ? new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true) : null;
        using var text = new StreamWriter(zipper ?? stream, new UTF8Encoding(false), bufferSize: 1 << 16, leaveOpen: true);
        text.NewLine = "\n";
        write(text);
    });

    public static void Write(string path, Action<Stream> write)
    {
        string draft = $"{path}.{Guid.NewGuid():N}{DraftSuffix}";
        try
        {
            using (FileStream stream = File.Create(draft))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"{path} could not be written: {error.Message.Replace(draft, path, StringComparison.Ordinal)}", error);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    /// <summary>Makes a file's folder, so that a path that cannot be written is refused before any work is done.</summary>
    /// <exception cref="InputException">The path cannot be a file.</exception>
    public static void Prepare(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"'{path}' cannot be written: {error.Message}", error);
        }

        if (Directory.Exists(path))
        {
            throw new InputException($"'{path}' cannot be written: it is a folder.");
        }
    }
}
