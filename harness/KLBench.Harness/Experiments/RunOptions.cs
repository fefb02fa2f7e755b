using KLBench.Formats;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>The keys that may stand at the top of an experiment file, and that a matrix block may replace.</summary>
internal sealed record RunOptions
{
    public static readonly string[] Keys = ["seeds", "solvers", "time-limit", "memory-limit", "threads", "plan", "decode", "rollouts"];

    public int Seeds { get; private init; } = 1;

    public IReadOnlyList<ConfiguredSolver> Solvers { get; private init; } = [];

    public Limits Limits { get; private init; } = new();

    public Steering Steering { get; private init; } = new();

    /// <summary>These options, with those that a table sets replaced.</summary>
    public RunOptions With(TomlTable table, PluginHost host) => new()
    {
        Seeds = Read(table, "seeds", text => Counts.Parse("seeds", text, minimum: 1), Seeds),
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
            Read(table, "rollouts", text => Counts.Parse("rollouts", text, minimum: 0), Steering.Rollouts)),
    };

    private static bool ReadFlag(string text) =>
        bool.TryParse(text, out bool flag) ? flag : throw new InputException($"'{text}' must be true or false.");

    private static ConfiguredSolver ReadSolver(TomlValue value, PluginHost host)
    {
        string spec = value.Text("a solver");
        return value.Place.Blame(() => host.GetSolver(spec));
    }

    private static T Read<T>(TomlTable table, string key, Func<string, T> parse, T inherited)
    {
        if (table[key] is not { } value)
        {
            return inherited;
        }

        string text = value.Text(key);
        return value.Place.Blame(() => parse(text));
    }
}
