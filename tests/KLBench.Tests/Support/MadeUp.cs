using System.IO.Compression;
using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>Records with chosen figures, for testing what is made of them.</summary>
internal static class MadeUp
{
    public static RunRecord Run(
        string solver, int seed, double seconds, SolveStatus status = SolveStatus.Converged, string size = "1") => new()
        {
            Key = Hosting.ContentHash.OfText(FormattableString.Invariant($"{solver} {seed} {size}")),
            Run = new RunIdentity
            {
                Problem = "toy",
                Instance = FormattableString.Invariant($"toy size={size} seed={seed}"),
                Cell = new Dictionary<string, string> { ["size"] = size },
                Seed = seed,
                Repeat = 0,
                Solver = solver,
                SolverName = solver,
                SolverSettings = new Dictionary<string, string>(),
                Limits = new Limits(),
                Steering = new Steering(),
                SolverHash = "s",
                ModelHash = "m",
            },
            Machine = Machine.Current,
            Finished = DateTimeOffset.UnixEpoch,
            Result = new RunResult { Status = status, LogZ = -seconds, Usage = new Usage(seconds, seconds, 1 << 20, 0) },
            Errors = Errors.None,
        };

    public static RunRecord[] Runs(string solver, params double[] seconds) =>
        [.. seconds.Select((time, seed) => Run(solver, seed, time))];

    /// <summary>Writes a published folder.</summary>
    public static string Store(string folder, string name, IReadOnlyList<RunRecord> records)
    {
        Directory.CreateDirectory(folder);
        new Listing(
            StoredRecord.CurrentFormat, name, [.. records.Select(record => new Listing.Row(record.Key, record.Run.Solver))])
            .Write(folder);
        using var zipper = new GZipStream(File.Create(Path.Combine(folder, "records.jsonl.gz")), CompressionLevel.Fastest);
        foreach (var record in records)
        {
            StoredRecord.Write(zipper, record);
            zipper.WriteByte((byte)'\n');
        }
        return folder;
    }
}
