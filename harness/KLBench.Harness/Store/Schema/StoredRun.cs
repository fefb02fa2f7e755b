using System.Text.Json.Serialization;

namespace KLBench.Harness;

/// <summary>What was run.</summary>
internal sealed record StoredRun
{
    public required string Problem { get; init; }

    public required string Instance { get; init; }

    public required IReadOnlyDictionary<string, string> Cell { get; init; }

    public required int Seed { get; init; }

    public required int Repeat { get; init; }

    public required string Solver { get; init; }

    public required string SolverName { get; init; }

    public required IReadOnlyDictionary<string, string> SolverSettings { get; init; }

    public required StoredLimits Limits { get; init; }

    public required StoredSteering Steering { get; init; }

    public required string SolverHash { get; init; }

    public required string ModelHash { get; init; }

    public static StoredRun From(RunIdentity source) => new()
    {
        Problem = source.Problem,
        Instance = source.Instance,
        Cell = source.Cell,
        Seed = source.Seed,
        Repeat = source.Repeat,
        Solver = source.Solver,
        SolverName = source.SolverName,
        SolverSettings = source.SolverSettings,
        Limits = StoredLimits.From(source.Limits),
        Steering = StoredSteering.From(source.Steering),
        SolverHash = source.SolverHash,
        ModelHash = source.ModelHash,
    };

    public RunIdentity Restore() => new()
    {
        Problem = Problem,
        Instance = Instance,
        Cell = Cell,
        Seed = Seed,
        Repeat = Repeat,
        Solver = Solver,
        SolverName = SolverName,
        SolverSettings = SolverSettings,
        Limits = Limits.Restore(),
        Steering = Steering.Restore(),
        SolverHash = SolverHash,
        ModelHash = ModelHash,
    };
}

/// <summary>What it could use.</summary>
internal sealed record StoredLimits
{
    public double? Seconds { get; init; }

    public long? MemoryBytes { get; init; }

    public required int Threads { get; init; }

    public static StoredLimits From(Limits source) => new()
    {
        Seconds = source.Seconds,
        MemoryBytes = source.MemoryBytes,
        Threads = source.Threads,
    };

    public Limits Restore() => new()
    {
        Seconds = Seconds,
        MemoryBytes = MemoryBytes,
        Threads = Threads,
    };
}

/// <summary>Its plan and rollouts.</summary>
internal sealed record StoredSteering(bool Plan, Decoding Decoding, int Rollouts)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Steps { get; init; }

    public static StoredSteering From(Steering source) =>
        new(source.Plan, source.Decoding, source.Rollouts) { Steps = source.Steps };

    public Steering Restore() => new(Plan, Decoding, Rollouts) { Steps = Steps };
}

/// <summary>Where it ran.</summary>
internal sealed record StoredMachine(
    string Name, string Processor, int Cores, long MemoryBytes, string System, string Runtime, string Version)
{
    public static StoredMachine From(Machine source) =>
        new(source.Name, source.Processor, source.Cores, source.MemoryBytes, source.System, source.Runtime, source.Version);

    public Machine Restore() => new(Name, Processor, Cores, MemoryBytes, System, Runtime, Version);
}
