using System.Text.Json;
using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>The keys that may stand at the top of an experiment file, and that a matrix block may replace.</summary>
internal sealed record RunOptions
{
    public static readonly string[] Keys =
        ["seeds", "repeats", "solvers", "time-limit", "memory-limit", "threads", "plan", "decode", "rollouts"];

    /// <summary>The keys that came after the first release, so that a problem's parameter of the same name wins.</summary>
    public static readonly string[] LaterKeys = [ReferenceKey, StepsKey];

    private const string ReferenceKey = "reference";
    private const string StepsKey = "steps";

    public int Seeds { get; private init; } = 1;

    public int Repeats { get; private init; } = 1;

    public IReadOnlyList<ConfiguredSolver> Solvers { get; private init; } = [];

    /// <summary>The spec or the label of the solver to score against where no exact answer is known.</summary>
    public TomlValue? Reference { get; private init; }

    public Limits Limits { get; private init; } = new();

    public Steering Steering { get; private init; } = new();

    /// <summary>These options, with those that a table sets replaced.</summary>
    public RunOptions With(TomlTable table, PluginHost host, Func<string, bool> isParameter) => new()
    {
        Reference = (isParameter(ReferenceKey) ? null : table[ReferenceKey]) ?? Reference,
        Seeds = Read(table, "seeds", text => Counts.Parse("seeds", text, minimum: 1), Seeds),
        Repeats = Read(table, "repeats", text => Counts.Parse("repeats", text, minimum: 1), Repeats),
        Solvers = table["solvers"] is { } specs ? [.. specs.Items.Select(spec => ReadSolver(spec, host))] : Solvers,
        Limits = new Limits
        {
            Seconds = Read(table, "time-limit", Limits.ParseTime, Limits.Seconds),
            MemoryBytes = Read(table, "memory-limit", text => Limits.ParseMemory(text), Limits.MemoryBytes),
            Threads = Read(table, "threads", text => Counts.Parse("threads", text, minimum: 1), Limits.Threads),
        },
        Steering = new Steering(
            Read(table, "plan", ReadFlag, Steering.Plan),
            Read(table, "decode", text => Names.Parse<Decoding>("decode", text), Steering.Decoding),
            Read(table, "rollouts", text => Counts.Parse("rollouts", text, minimum: 0), Steering.Rollouts))
        {
            Steps = isParameter(StepsKey)
                ? Steering.Steps
                : Read(table, StepsKey, text => Counts.Parse(StepsKey, text, minimum: 1), Steering.Steps),
        },
    };

    /// <summary>The reference among the listed solvers, or else as a further one.</summary>
    public ConfiguredSolver? FindReference(PluginHost host)
    {
        if (Reference is null)
        {
            return null;
        }

        if (Reference is TomlScalar
            && Solvers.FirstOrDefault(solver => solver.Label == Reference.Text(ReferenceKey)) is { } named)
        {
            return named;
        }

        ConfiguredSolver stated = ReadSolver(Reference, host);
        return Solvers.FirstOrDefault(solver => solver.Spec == stated.Spec) ?? stated;
    }

    private static bool ReadFlag(string text) =>
        bool.TryParse(text, out bool flag) ? flag : throw new InputException($"'{text}' must be true or false.");

    private static ConfiguredSolver ReadSolver(TomlValue value, PluginHost host)
    {
        string spec = value is TomlTable table ? SpecOf(table) : value.Text("a solver");
        return value.Place.Blame(() =>
        {
            ConfiguredSolver solver = host.GetSolver(spec);
            _ = solver.Solver.FindInputs(solver.Settings, Path.GetDirectoryName(Path.GetFullPath(value.Place.Path)) ?? "")
                .Count();
            return solver;
        });
    }

    /// <summary>A solver may be a table, whose arrays and label need no escaping.</summary>
    private static string SpecOf(TomlTable table)
    {
        static string Quote(string text) =>
            $"\"{text.Replace("\\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";
        static string Write(string key, TomlValue value) => value is TomlArray
            ? $"[{string.Join(',', value.Items.Select(item => $"\"{JsonEncodedText.Encode(item.Text(key))}\""))}]"
            : key == "label" ? Quote(value.Text(key)) : value.Text(key);

        string name = table["name"]?.Text("name") ?? throw table.Place.Error("a solver's table needs a name.");
        IEnumerable<string> settings = table.Entries.Where(pair => pair.Key != "name")
            .Select(pair => $"{pair.Key}={Write(pair.Key, pair.Value)}");
        return $"{name}:{string.Join(',', settings)}";
    }

    public static T Read<T>(TomlTable table, string key, Func<string, T> parse, T inherited)
    {
        if (table[key] is not { } value)
        {
            return inherited;
        }

        string text = value.Text(key);
        return value.Place.Blame(() => parse(text));
    }
}
