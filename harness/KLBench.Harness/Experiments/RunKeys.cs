using KLBench.Hosting;
using static System.FormattableString;

namespace KLBench.Harness;

/// <summary>
/// Gives each run a key that covers all that decides its result, and nothing about where or in what order it is written.
/// </summary>
internal sealed class RunKeys(PluginHost host, string folder)
{
    private readonly Dictionary<string, SolverPart> solvers = [];
    private readonly Dictionary<string, (string Hash, Dictionary<string, string> Cell)> cells = [];

    /// <exception cref="InputException">A file that the run needs is missing.</exception>
    public PlannedRun Plan(RunSpec run)
    {
        if (!solvers.TryGetValue(run.Solver, out SolverPart? solver))
        {
            solvers[run.Solver] = solver = Describe(host.GetSolver(run.Solver));
        }

        if (!cells.TryGetValue(CellKey(run.Instance), out (string Hash, Dictionary<string, string> Cell) model))
        {
            cells[CellKey(run.Instance)] = model = (HashModel(run.Instance), run.Instance.Settings());
        }

        (Limits limits, Steering steering) = (run.Limits, run.Steering);
        string steps = steering.Steps is { } most ? Invariant($" {most}") : "";
        string key = ContentHash.OfText(string.Join(
            '\n',
            run.Instance.Label,
            model.Hash,
            solver.Text,
            Invariant($"{limits.Seconds} {limits.MemoryBytes} {limits.Threads} {run.Repeat}"),
            Invariant($"{(steering.Plan ? Names.Of(steering.Decoding) : "")} {steering.Rollouts}{steps}")));
        return new PlannedRun(key, run, new RunIdentity
        {
            Problem = run.Instance.Problem,
            Instance = run.Instance.Label,
            Cell = model.Cell,
            Seed = run.Instance.Seed,
            Repeat = run.Repeat,
            Solver = solver.Label,
            SolverName = solver.Name,
            SolverSettings = solver.Settings,
            Limits = limits,
            Steering = steering,
            SolverHash = solver.Hash,
            ModelHash = model.Hash,
        });
    }

    public static string HashFiles(params IEnumerable<string?> paths) =>
        ContentHash.OfText(string.Join(' ', paths.Select(path => path is null ? "" : ContentHash.OfFile(path))));

    private static string CellKey(InstanceSpec instance) => $"{instance.Problem} {string.Join(' ', instance.Pairs)}";

    private SolverPart Describe(ConfiguredSolver configured)
    {
        (ISolver solver, Arguments settings) = (configured.Solver, configured.Settings);
        var values = solver.Parameters.ToDictionary(
            parameter => parameter.Name,
            parameter => settings.Has(parameter) ? settings.GetText(parameter) : parameter.DefaultText);
        string hash = HashPlugin(solver, settings);
        string text = string.Join(' ', values.Select(pair => $"{pair.Key}={pair.Value}").Prepend(solver.Name).Append(hash));
        string label = configured.Label == configured.Spec ? Privacy.WithoutFolders(configured.Spec) : configured.Label;
        return new SolverPart(
            solver.Name, label, values.ToDictionary(pair => pair.Key, pair => Privacy.WithoutFolders(pair.Value)), hash, text);
    }

    private string HashModel(InstanceSpec instance)
    {
        if (instance.File is { } file)
        {
            return HashFiles(file.Path, file.UsesSaved ? file.Path : file.EvidencePath);
        }

        IProblem problem = host.GetProblem(instance.Problem);
        return HashPlugin(problem, Arguments.Parse(problem, instance.Pairs));
    }

    private string HashPlugin(IPlugin plugin, Arguments arguments) => plugin.FindInputs(arguments, folder)
        .ToArray() is { Length: > 0 } inputs
        ? ContentHash.OfText(host.BuildOf(plugin) + HashFiles(inputs.Select(path => Path.Combine(folder, path))))
        : host.BuildOf(plugin);

    private sealed record SolverPart(string Name, string Label, Dictionary<string, string> Settings, string Hash, string Text);
}
