using System.Text.Json;
using System.Text.Json.Serialization;

namespace KLBench.Harness;

/// <summary>
/// The JSON of records, and of what passes between processes. It is generated at build time, for a quick start.
/// </summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    Converters = [typeof(NameConverter<SolveStatus>), typeof(NameConverter<Decoding>), typeof(NameConverter<Mark>)])]
[JsonSerializable(typeof(RunSpec))]
[JsonSerializable(typeof(Report))]
[JsonSerializable(typeof(StoredRecord))]
[JsonSerializable(typeof(StoredWholeRecord))]
[JsonSerializable(typeof(Listing))]
[JsonSerializable(typeof(SlurmTask))]
internal sealed partial class HarnessJson : JsonSerializerContext
{
    /// <summary>
    /// Compiles the code for runs and reports on another core, since that takes as long as loading the plugins.
    /// </summary>
    public static void WarmUp() => new Thread(() =>
    {
        var run = new RunSpec(new InstanceSpec("", [], 0), "", new Limits());
        var report =
            new Report(Harness.Stage.Done, new RunResult { Status = KLBench.SolveStatus.Converged, LogZ = 0, Marginals = [[1]] });
        JsonSerializer.Deserialize(JsonSerializer.Serialize(run, Default.RunSpec), Default.RunSpec);
        JsonSerializer.Deserialize(JsonSerializer.Serialize(report, Default.Report), Default.Report);
    })
    { IsBackground = true }.Start();
}

internal sealed class NameConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false)
    where T : struct, Enum;
