using System.IO.Compression;
using System.Text;
using System.Text.Json;
using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>The records of a finished experiment in one small file, one to a line, for publishing.</summary>
internal static class RecordPack
{
    private const string FileName = "records.jsonl.gz";

    public static bool Exists(string folder) => File.Exists(Path.Combine(folder, FileName));

    /// <summary>Refuses a folder whose own results the pack would hide.</summary>
    public static void Prepare(string folder)
    {
        OutputFile.Prepare(Path.Combine(folder, FileName));
        if (Directory.Exists(Path.Combine(folder, "records")) || (Listing.Exists(folder) && !Exists(folder)))
        {
            throw new InputException($"'{folder}' holds the records of a run. Publish to another folder.");
        }
    }

    /// <summary>
    /// Copies the listed records, without marginals, and with whole traces for each cell's first instance only.
    /// </summary>
    public static void Write(RecordStore source, string folder)
    {
        var listing = Listing.Read(source.Folder);
        Prepare(folder);
        OutputFile.Write(Path.Combine(folder, FileName), stream =>
        {
            using var zipper = new GZipStream(stream, CompressionLevel.SmallestSize, leaveOpen: true);
            foreach (TracedRecord record in listing.Runs.Select(row => row.Key).Distinct().Select(source.FindTraced)
                .OfType<TracedRecord>())
            {
                StoredRecord.Write(zipper, record.Run.Seed == 0 ? record : Shorten(record, source));
                zipper.WriteByte((byte)'\n');
            }
        });
        listing.Write(folder);
    }

    /// <summary>Each record's JSON by its key; none if the folder has no pack.</summary>
    public static Dictionary<string, byte[]> Read(string folder)
    {
        var records = new Dictionary<string, byte[]>();
        if (!Exists(folder))
        {
            return records;
        }

        string path = Path.Combine(folder, FileName);
        try
        {
            using var lines = new StreamReader(new GZipStream(File.OpenRead(path), CompressionMode.Decompress));
            while (lines.ReadLine() is { } line)
            {
                using var record = JsonDocument.Parse(line);
                records[record.RootElement.GetProperty("key").ToString()] = Encoding.UTF8.GetBytes(line);
            }

            return records;
        }
        catch (Exception error)
            when (error is InvalidDataException or JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new InputException(FormattableString.Invariant($"{path} is damaged after record {records.Count}."), error);
        }
    }

    /// <summary>Keeps what the error against time needs: the estimates, where there is a truth to set them against.</summary>
    private static TracedRecord Shorten(TracedRecord record, RecordStore source)
    {
        IEnumerable<TimedPoint> estimates = record.Trace
            .Where(point => point.LogZ is not null && record.Errors.TrueLogZ is not null)
            .Select(point => new TimedPoint(point.Iteration, point.Seconds, null, point.LogZ, null));
        return record with { Trace = [.. estimates], HasEstimatesOnly = source.Has(record.Key) || record.HasEstimatesOnly };
    }
}
