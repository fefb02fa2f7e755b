using System.Diagnostics;

namespace KLBench.Solvers.External;

/// <summary>One part of a running program's answer, which is read again only when its file has changed.</summary>
/// <param name="read">Reads the part from a file that may be unfinished.</param>
internal sealed class WatchedFile(Func<string, FactorGraphSolution> read)
{
    /// <summary>Reading counts as the program's CPU time. A rest in proportion to the size keeps its share small.</summary>
    private const double RestSecondsPerByte = 2e-6;

    /// <summary>Two writes that are closer than this may get the same time from the file system.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(20);

    private readonly Stopwatch sinceRead = Stopwatch.StartNew();
    private double restSeconds;
    private Stamp? seen;

    /// <summary>What the file holds, or null if that is old, is not whole, or has to wait.</summary>
    public FactorGraphSolution? ReadIfChanged(string? path)
    {
        if (path is null || sinceRead.Elapsed.TotalSeconds < restSeconds || Stamp.Of(path) is not { } stamp || stamp == seen)
        {
            return null;
        }

        bool isSettled = (DateTime.UtcNow - stamp.Written).Duration() > Tick;
        seen = isSettled ? stamp : null;
        FactorGraphSolution? answer = ReadIfWhole(path);
        restSeconds = stamp.Length * RestSecondsPerByte;
        sinceRead.Restart();

        // A file that changed while it was read may have given pieces of two answers.
        return Stamp.Of(path) == stamp ? answer : null;
    }

    /// <summary>What the file holds, or null if that is not whole.</summary>
    public FactorGraphSolution? ReadIfWhole(string? path)
    {
        try
        {
            return path is null ? null : read(path);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private readonly record struct Stamp(string Path, long Length, DateTime Written)
    {
        public static Stamp? Of(string path) =>
            new FileInfo(path) is { Exists: true } file ? new Stamp(path, file.Length, file.LastWriteTimeUtc) : null;
    }
}
