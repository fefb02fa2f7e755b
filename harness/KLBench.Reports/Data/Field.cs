using System.Globalization;
using KLBench.Harness;
using KLBench.Numerics;

namespace KLBench.Reports;

/// <summary>Something that runs can be grouped or filtered by: a fact about the run, or a parameter of its problem.</summary>
internal sealed record Field(string Name, Func<RunRecord, string> Read)
{
    public static Field Problem { get; } = new("problem", record => record.Run.Problem);

    public static Field Solver { get; } = new("solver", record => record.Run.Solver);

    public static Field Machine { get; } = new("machine", record => record.Machine.Kind());

    /// <summary>Runs that differ in one of these do not belong in one figure.</summary>
    public static Field[] Conditions { get; } =
    [
        new("threads", record => Figures.Count(record.Run.Limits.Threads)),
        new("time-limit", record => record.Run.Limits.Seconds is { } seconds ? Figures.Duration(seconds) : "none"),
        new("memory-limit", record => record.Run.Limits.MemoryBytes is { } bytes ? ByteSize.Format(bytes) : "default"),
    ];

    private static Field[] Fixed { get; } =
    [
        Problem, Solver, Machine, .. Conditions,
        new("instance", record => record.Run.Instance),
        new("seed", record => record.Run.Seed.ToString(CultureInfo.InvariantCulture)),
        new("status", record => Names.Of(record.Result.Status)),
        new("solveStatus", record => Names.Of(record.Result.SolveStatus)),
    ];

    /// <exception cref="InputException">No run has such a field.</exception>
    public static Field Named(string name, IReadOnlyList<RunRecord> records) => Array.Find(Fixed, field => field.Name == name)
        ?? (NamesIn(records).Contains(name) ? Parameter(name) : throw Spelling.Unknown("field", name, NamesIn(records)));

    public static IEnumerable<string> NamesIn(IEnumerable<RunRecord> records) => Fixed.Select(field => field.Name)
        .Union(records.SelectMany(record => record.Result.Parameters.Keys.Concat(record.Run.Cell.Keys)));

    /// <summary>What the user gave, or else the value that it came to have.</summary>
    public static Field Parameter(string name) =>
        new(name, record => record.Run.Cell.GetValueOrDefault(name) ?? record.Result.Parameters.GetValueOrDefault(name) ?? "");

    public static double? AsNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;

    /// <summary>
    /// The fields, and any others without which a group would pool unlike limits, or times from unlike machines.
    /// </summary>
    public static Field[] Separate(IReadOnlyList<Field> fields, IReadOnlyList<RunRecord> records, bool hasTimes)
    {
        RunRecord[][] groups = Group(fields, records);
        IEnumerable<Field> needed = Conditions.Where(condition => groups.Any(condition.VariesIn));
        return [.. fields.Concat(hasTimes && Machine.VariesIn(records) ? needed.Append(Machine) : needed)
            .DistinctBy(field => field.Name)];
    }

    /// <summary>The runs that agree in all the fields, in the order of the experiment.</summary>
    public static RunRecord[][] Group(IEnumerable<Field> fields, IEnumerable<RunRecord> records) =>
        [.. records.GroupBy(record => string.Join('\0', fields.Select(field => field.Read(record))))
            .Select(group => group.ToArray())];

    public bool VariesIn(IEnumerable<RunRecord> records) => records.Select(Read).Distinct().Skip(1).Any();

    public string Describe(RunRecord record) => this == Solver || this == Problem ? Read(record) : $"{Name}={Read(record)}";
}
