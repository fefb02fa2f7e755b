using System.Text;

namespace KLBench.Harness;

/// <summary>Drains a worker's output, and keeps only its beginning and its end.</summary>
internal sealed class LogTail
{
    private const int HeadLength = 600;
    private const int TailLength = 3000;

    private readonly List<byte> kept = [];
    private long skipped;

    public Thread Drain(Stream stream)
    {
        var thread = new Thread(() =>
        {
            var buffer = new byte[1 << 16];
            while (Read(stream, buffer) is int count and > 0)
            {
                Add(buffer.AsSpan(0, count));
            }
        });
        thread.IsBackground = true;
        thread.Start();
        return thread;
    }

    /// <summary>What was written since the last call.</summary>
    public string Take()
    {
        lock (kept)
        {
            byte[] bytes = [.. kept];
            string gap = FormattableString.Invariant($"\n[{skipped:N0} bytes left out]\n");
            string text = skipped == 0
                ? Encoding.UTF8.GetString(bytes)
                : Encoding.UTF8.GetString(bytes[..HeadLength]) + gap + Encoding.UTF8.GetString(bytes[HeadLength..]);
            kept.Clear();
            skipped = 0;
            return string.Concat(text.Where(letter => letter is '\n' or '\t' || !char.IsControl(letter))).TrimEnd();
        }
    }

    private static int Read(Stream stream, byte[] buffer)
    {
        try
        {
            return stream.Read(buffer);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return 0;
        }
    }

    private void Add(ReadOnlySpan<byte> bytes)
    {
        lock (kept)
        {
            kept.AddRange(bytes);
            int excess = kept.Count - HeadLength - TailLength;
            if (excess > 0)
            {
                kept.RemoveRange(HeadLength, excess);
                skipped += excess;
            }
        }
    }
}
