using System.IO.Compression;
using System.Text;

namespace KLBench.Formats;

/// <summary>Writes a file in one step, so that a failure leaves what was there before and nobody sees half of it.</summary>
internal static class OutputFile
{
    public const string DraftSuffix = ".tmp";

    private static readonly string[] Devices = ["/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/", @"\\.\"];

    /// <summary>Writes UTF-8 with line feeds, gzipped if the name ends in .gz.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        bool isZipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        using Stream? zipper = isZipped ? new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true) : null;
        using var text = new StreamWriter(zipper ?? stream, new UTF8Encoding(false), bufferSize: 1 << 16, leaveOpen: true);
        text.NewLine = "\n";
        write(text);
    });

    /// <summary>A link is followed, and a pipe or a device is written to as it is.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        string draft = path;
        try
        {
            string target = IsDevice(path) ? path : Resolve(path);

            // Pipes and devices have no length. An empty file looks the same, and has nothing to lose.
            if (IsDevice(path) || new FileInfo(target) is { Exists: true, Length: 0 })
            {
                using var stream = new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                _ = stream.CanSeek ? stream.Seek(0, SeekOrigin.End) : 0;
                write(stream);
                return;
            }

            draft = $"{target}.{Guid.NewGuid():N}{DraftSuffix}";
            Replace(target, draft, write);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"{path} could not be written: {error.Message.Replace(draft, path, StringComparison.Ordinal)}", error);
        }
    }

    /// <summary>Whether a path names a stream of this process, or the like, as /dev/stdout does.</summary>
    public static bool IsDevice(string path) =>
        Path.GetFullPath(path) is var full && Array.Exists(Devices, start => full.StartsWith(start, StringComparison.Ordinal));

    /// <summary>The full path, at the end of any symbolic links.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return (file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true))?.FullName ?? file.FullName;
    }

    /// <summary>Makes a file's folder, so that a path that cannot be written is refused before any work is done.</summary>
    /// <exception cref="InputException">The path cannot be a file.</exception>
    public static void Prepare(string path)
    {
        try
        {
            _ = IsDevice(path) ? null : Directory.CreateDirectory(Path.GetDirectoryName(Resolve(path)) ?? path);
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

    private static void Replace(string target, string draft, Action<Stream> write)
    {
        try
        {
            using (FileStream stream = File.Create(draft))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }
}
