using System.Text.Json;
using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>
/// A file for each run, named by its key. Files appear by renaming and are never appended to, so any number of
/// processes on any file system may write at once.
/// </summary>
internal sealed class RecordStore(string folder, Action<string> warn)
{
    private readonly Lazy<Dictionary<string, byte[]>> packed = new(() => RecordPack.Read(folder));

    public string Folder => folder;

    public Action<string> Warn => warn;

    public string PathOf(string key) => Path.Combine(folder, "records", key[..2], $"{key}.json");

    public bool Has(string key) => File.Exists(PathOf(key));

    /// <summary>The record, or null if there is none. A damaged one is reported and counts as missing.</summary>
    /// <exception cref="InputException">It was written by a later version.</exception>
    public RunRecord? Find(string key) => Read(key, StoredRecord.ReadBrief);

    public TracedRecord? FindTraced(string key) => Read(key, StoredRecord.ReadWhole);

    /// <summary>A run's trace, with all its estimates. Null for one that an earlier version left out when publishing.</summary>
    public IReadOnlyList<TimedPoint>? FindEstimates(string key) =>
        FindTraced(key) is { } record && (Has(key) || record.Run.Seed == 0 || record.HasEstimatesOnly) ? record.Trace : null;

    public bool HasMarginals(string key) => File.Exists(MarginalsPathOf(key));

    public MarginalsFile? FindMarginals(string key) => MarginalsFile.Read(MarginalsPathOf(key));

    /// <summary>The keys of the records whose marginals were stored, and are now gone or damaged. It warns of them.</summary>
    public HashSet<string> FindLostMarginals(IEnumerable<RunRecord?> records, string consequence)
    {
        // The first release did not note that there were marginals, but an error in them shows it.
        bool IsLost(RunRecord record) => HasMarginals(record.Key)
            ? !MarginalsFile.IsWhole(MarginalsPathOf(record.Key))
            : Has(record.Key) && (record.HasMarginals || record.Errors.MaxMarginal is not null);

        RunRecord[] lost = [.. records.OfType<RunRecord>().AsParallel().AsOrdered().Where(IsLost)];
        if (lost is [RunRecord first, ..])
        {
            string others = lost.Length > 1 ? $", and those of {Figures.Count(lost.Length - 1, "more run")}" : "";
            warn($"the stored marginals of {first.Run.Solver} on {first.Run.Instance} are missing or damaged{others}. "
                + consequence);
        }

        return [.. lost.Select(record => record.Key)];
    }

    /// <summary>Lists the folders, which makes a network file system forget that it did not find a file in them.</summary>
    public void Refresh()
    {
        foreach (string part in (string[])[folder, Path.Combine(folder, "records"), Path.Combine(folder, "marginals")])
        {
            var depth = new EnumerationOptions { RecurseSubdirectories = part != folder };
            _ = Directory.Exists(part) ? Directory.EnumerateFileSystemEntries(part, "*", depth).Count() : 0;
        }
    }

    /// <summary>Stores a result. The record comes last, so a run that has one is whole.</summary>
    public void Add(PlannedRun run, RunResult result)
    {
        if (result.MarginalsPath is { } packedPath)
        {
            using FileStream source = File.OpenRead(packedPath);
            Write(MarginalsPathOf(run.Key), source.CopyTo);
        }
        else if (result.Marginals is { } rows)
        {
            Write(MarginalsPathOf(run.Key), new MarginalsFile(rows, result.Observed).Write);
        }
        else if (HasMarginals(run.Key))
        {
            File.Delete(MarginalsPathOf(run.Key));
        }

        Replace(RecordOf(run, result));
    }

    /// <summary>The record of a run that has just ended on this machine.</summary>
    public static TracedRecord RecordOf(PlannedRun run, RunResult result) => new()
    {
        Key = run.Key,
        Run = run.Identity,
        Machine = Machine.Current,
        Finished = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds()),
        Result = result with
        {
            Message = Privacy.Scrub(result.Message),
            Log = Privacy.Scrub(result.Log),
            Warnings = [.. result.Warnings.Select(warning => Privacy.Scrub(warning))],
            Parameters = result.Parameters.Count > 0 ? result.Parameters : run.Identity.Cell,
        },
        HasMarginals = result.Marginals is not null || result.MarginalsPath is not null,
        Errors = Errors.None,
        Trace = result.Trace,
        Pictures = result.Pictures,
    };

    public void Replace(TracedRecord record) =>
        Write(PathOf(record.Key), stream => StoredRecord.Write(stream, record));

    /// <summary>Keeps a record's file under another name, so that its run counts as missing.</summary>
    public void SetAside(string key, string ending)
    {
        if (Has(key))
        {
            File.Move(PathOf(key), $"{PathOf(key)}.{ending}", overwrite: true);
        }
    }

    private static void Write(string path, Action<Stream> write)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path) ?? "");
        OutputFile.Write(path, write);
    }

    private static int? FormatOf(byte[] json)
    {
        try
        {
            var reader = new Utf8JsonReader(json);
            return reader.Read() && reader.Read() && reader.ValueTextEquals("format"u8) && reader.Read()
                ? reader.GetInt32()
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    private string MarginalsPathOf(string key) => Path.Combine(folder, "marginals", key[..2], $"{key}.gz");

    private T? Read<T>(string key, Func<byte[], T?> parse)
        where T : RunRecord
    {
        string path = PathOf(key);
        if ((File.Exists(path) ? File.ReadAllBytes(path) : packed.Value.GetValueOrDefault(key)) is not { } json)
        {
            return null;
        }

        if (FormatOf(json) > StoredRecord.CurrentFormat)
        {
            throw new InputException($"{path} was written by a later version of KLBench. Upgrade to read it.");
        }

        try
        {
            return parse(json) is { } record && record.Key == key
                ? EarlierReleases.Upgrade(record)
                : throw new JsonException();
        }
        catch (JsonException)
        {
            warn($"the record {path} is damaged, and its run counts as missing.");
            return null;
        }
    }
}
