namespace KLBench.Harness;

/// <summary>Names one instance in plain data, from which any process can build it again.</summary>
/// <param name="Problem">The problem's name.</param>
/// <param name="Settings">The parameters that the user gave, under their long names.</param>
/// <param name="Seed">Draws what the settings leave open, and seeds the solver.</param>
internal sealed record InstanceSpec(string Problem, IReadOnlyDictionary<string, string> Settings, int Seed)
{
    /// <summary>What results call the problem of a model file.</summary>
    public const string FileProblem = "file";

    /// <summary>The model, if the instance is a file.</summary>
    public ModelSource? File { get; init; }

    /// <summary>The name in results. Instances that differ in their seed alone form a cell of the matrix.</summary>
    public string Label => File?.Name ?? FormattableString.Invariant($"{Cell} seed={Seed}");

    public string Cell => string.Join(' ', Pairs.Prepend(Problem));

    public IEnumerable<string> Pairs => Settings.Select(setting => $"{setting.Key}={setting.Value}");

    public static InstanceSpec OfFile(ModelSource file, int seed) =>
        new(FileProblem, new Dictionary<string, string> { ["file"] = file.Name }, seed) { File = file };

    /// <exception cref="InputException">A setting is unknown or out of range.</exception>
    public static InstanceSpec Parse(IProblem problem, IEnumerable<string> settings, int seed)
    {
        var arguments = Arguments.Parse(problem, settings);
        var given = problem.Parameters.Where(arguments.Has).ToDictionary(parameter => parameter.Name, arguments.GetText);
        return new InstanceSpec(problem.Name, given, seed);
    }
}
