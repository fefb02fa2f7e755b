using System.Text.Json;
using System.Text.Json.Serialization;

namespace KLBench.Harness;

/// <summary>The JSON of records and of cluster tasks. It is generated at build time, for a quick start.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    Converters = [typeof(NameConverter<SolveStatus>), typeof(NameConverter<Decoding>), typeof(NameConverter<Mark>)])]
[JsonSerializable(typeof(StoredRecord))]
[JsonSerializable(typeof(StoredWholeRecord))]
[JsonSerializable(typeof(Listing))]
[JsonSerializable(typeof(SlurmTask))]
internal sealed partial class HarnessJson : JsonSerializerContext;

internal sealed class NameConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false)
    where T : struct, Enum;
