using System.Text.Json.Serialization;

namespace KLBench.Harness;

/// <summary>Names one instance in plain data, from which any process can build it again.</summary>
/// <param name="Problem">The problem's name.</param>
/// <param name="Pairs">The parameters that the user gave, as key=value.</param>
/// <param name="Seed">Draws what the settings leave open, and the solver's seed.</param>
internal sealed record InstanceSpec(string Problem, IReadOnlyList<string> Pairs, int Seed)
{
    /// <summary>What results call the problem of a model file.</summary>
    public const string FileProblem = "file";

    /// <summary>The model, if the instance is a file.</summary>
    public ModelSource? File { get; init; }

    /// <summary>What relative paths among the settings start from.</summary>
    public string Folder { get; init; } = "";

    /// <summary>Names for the absolute paths that would look alike without their folders.</summary>
    public IReadOnlyDictionary<string, string> FileNames { get; init; } = new Dictionary<string, string>();

    /// <summary>The name in results. Instances that differ in their seed alone form a cell of the matrix.</summary>
    [JsonIgnore]
    public string Label => File?.Name ?? FormattableString.Invariant($"{Cell} seed={Seed}");

    private string Cell => string.Join(' ', Settings().Select(pair => $"{pair.Key}={pair.Value}").Prepend(Problem));

    /// <summary>The value given for each key.</summary>
    public Dictionary<string, string> Settings() =>
        Pairs.Select(pair => pair.Split('=', 2)).ToDictionary(parts => parts[0], parts => Show(parts[1]));

    /// <summary>A value as results show it.</summary>
    public string Show(string value) => FileNames.GetValueOrDefault(value) ?? Privacy.WithoutFolders(value);

    public static InstanceSpec OfFile(ModelSource file, int seed) =>
        new(FileProblem, [$"file={file.Name}"], seed) { File = file };

    /// <summary>Checks settings, and writes them in one way: by their long names, in the order declared.</summary>
    /// <exception cref="InputException">A setting is unknown or out of range.</exception>
    public static InstanceSpec Parse(IProblem problem, IEnumerable<string> settings, int seed)
    {
        var arguments = Arguments.Parse(problem, settings);
        IEnumerable<Parameter> given = problem.Parameters.Where(arguments.Has);
        return new InstanceSpec(
            problem.Name, [.. given.Select(parameter => $"{parameter.Name}={arguments.GetText(parameter)}")], seed);
    }
}
