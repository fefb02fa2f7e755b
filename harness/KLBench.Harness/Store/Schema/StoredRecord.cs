using System.Text.Json;
using System.Text.Json.Serialization;

namespace KLBench.Harness;

/// <summary>
/// A record as it is written. The types in this folder are the file format, and nothing else depends on their shape.
/// Every later version must read what they write: a field may be added, as optional, and none renamed or removed.
/// </summary>
internal record StoredRecord
{
    public const int CurrentFormat = 1;

    /// <summary>It comes first, so that a later format is recognised whatever follows.</summary>
    public required int Format { get; init; }

    public required string Key { get; init; }

    public required StoredRun Run { get; init; }

    public required StoredMachine Machine { get; init; }

    public required DateTimeOffset Finished { get; init; }

    public required StoredResult Result { get; init; }

    public required StoredErrors Errors { get; init; }

    public string? ScoredAgainst { get; init; }

    public bool? HasMarginals { get; init; }

    /// <summary>For scripts. It follows from the rest, and is not read back.</summary>
    public double? Regret { get; init; }

    /// <summary>Reads a record, and skips its trace and pictures.</summary>
    public static RunRecord? ReadBrief(byte[] json) =>
        JsonSerializer.Deserialize(json, HarnessJson.Default.StoredRecord)?.Restore([], null, hasEstimatesOnly: false);

    public static TracedRecord? ReadWhole(byte[] json) =>
        JsonSerializer.Deserialize(json, HarnessJson.Default.StoredWholeRecord) is { } stored
            ? stored.Restore(stored.Trace, stored.Pictures, stored.EstimatesOnly == true)
            : null;

    public static void Write(Stream stream, RunRecord record)
    {
        var traced = record as TracedRecord;
        var stored = new StoredWholeRecord
        {
            Format = CurrentFormat,
            Key = record.Key,
            Run = StoredRun.From(record.Run),
            Machine = StoredMachine.From(record.Machine),
            Finished = record.Finished,
            Result = StoredResult.From(record.Result),
            Errors = StoredErrors.From(record.Errors),
            ScoredAgainst = record.ScoredAgainst,
            HasMarginals = record.HasMarginals ? true : null,
            Regret = record.Errors.RegretOf(record.Result),
            Trace = [.. (traced?.Trace ?? []).Select(StoredPoint.From)],
            Pictures = traced?.Pictures?.Select(StoredPicture.From).ToArray(),
            EstimatesOnly = traced?.HasEstimatesOnly == true ? true : null,
        };
        JsonSerializer.Serialize(stream, stored, HarnessJson.Default.StoredWholeRecord);
    }

    private TracedRecord Restore(StoredPoint[] trace, StoredPicture[]? pictures, bool hasEstimatesOnly) => new()
    {
        Key = Key,
        Run = Run.Restore(),
        Machine = Machine.Restore(),
        Finished = Finished,
        Result = Result.Restore(),
        Errors = Errors.Restore(),
        ScoredAgainst = ScoredAgainst,
        HasMarginals = HasMarginals == true,
        Trace = Array.ConvertAll(trace, point => point.Restore()),
        Pictures = pictures?.Select(picture => picture.Restore()).ToArray(),
        HasEstimatesOnly = hasEstimatesOnly,
    };
}

/// <summary>The record with the parts that are most of its size.</summary>
internal sealed record StoredWholeRecord : StoredRecord
{
    [JsonPropertyOrder(1)]
    public required StoredPoint[] Trace { get; init; }

    [JsonPropertyOrder(2)]
    public StoredPicture[]? Pictures { get; init; }

    /// <summary>Whether the trace was cut down to its estimates.</summary>
    [JsonPropertyOrder(3)]
    public bool? EstimatesOnly { get; init; }
}
