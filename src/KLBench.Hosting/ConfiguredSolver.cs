using System.Text.RegularExpressions;

namespace KLBench.Hosting;

/// <summary>A solver with checked settings.</summary>
public sealed class ConfiguredSolver
{
    private const string LabelKey = "label=";

    internal ConfiguredSolver(ISolver solver, string settings)
    {
        Solver = solver;
        List<string> pairs = SplitSettings(settings);
        ILookup<bool, string> isLabel = pairs.ToLookup(pair => pair.StartsWith(LabelKey, StringComparison.Ordinal));
        Settings = Arguments.Parse(solver, isLabel[false]);
        Spec = pairs.Count == 0 ? solver.Name : $"{solver.Name}:{string.Join(',', pairs)}";
        Label = isLabel[true].Select(pair => Unquote(pair[LabelKey.Length..])).LastOrDefault(label => label.Length > 0) ?? Spec;
    }

    /// <summary>The solver.</summary>
    public ISolver Solver { get; }

    /// <summary>Its settings.</summary>
    public Arguments Settings { get; }

    /// <summary>The spec as the user wrote it.</summary>
    internal string Spec { get; }

    /// <summary>Its name in results: the spec, unless that has a <c>label=</c> setting.</summary>
    internal string Label { get; }

    /// <summary>The views that it can solve.</summary>
    internal Views Views => ViewsOf(Solver);

    /// <summary>Solves a factor graph, in this process.</summary>
    /// <exception cref="NotSupportedException">The solver needs another view.</exception>
    public FactorGraphSolution Solve(FactorGraph graph, SolverContext? context = null) =>
        As<IFactorGraphSolver>("factor graph").Solve(graph, Settings, context ?? new SolverContext());

    /// <summary>Solves a chain, in this process.</summary>
    /// <exception cref="NotSupportedException">The solver needs another view.</exception>
    public ChainSolution SolveChain(Chain chain, SolverContext? context = null) =>
        As<IChainSolver>("chain").Solve(chain, Settings, context ?? new SolverContext());

    /// <summary>Solves a chain with no fixed horizon, in this process.</summary>
    /// <exception cref="NotSupportedException">The solver needs another view.</exception>
    public ChainSolution SolveOpenChain(OpenChain chain, SolverContext? context = null) =>
        As<IOpenChainSolver>("chain with no fixed horizon").Solve(chain, Settings, context ?? new SolverContext());

    /// <summary>Solves a diffusion, in this process.</summary>
    /// <exception cref="NotSupportedException">The solver needs another view.</exception>
    public DiffusionSolution SolveDiffusion(Diffusion diffusion, SolverContext? context = null) =>
        As<IDiffusionSolver>("diffusion").Solve(diffusion, Settings, context ?? new SolverContext());

    internal static Views ViewsOf(ISolver solver) => (solver is IFactorGraphSolver ? Views.FactorGraph : 0)
        | (solver is IChainSolver ? Views.Chain : 0)
        | (solver is IOpenChainSolver ? Views.OpenChain : 0)
        | (solver is IDiffusionSolver ? Views.Diffusion : 0);

    private static string Unquote(string text) =>
        Regex.IsMatch(text, @"^""([^""\\]|\\[""\\])*""$") ? Regex.Replace(text[1..^1], @"\\(.)", "$1") : text;

    /// <summary>Splits at commas outside brackets and double quotes.</summary>
    private static IEnumerable<string> SplitAtCommas(string text)
    {
        (int start, int depth, bool isQuoted) = (0, 0, false);
        for (int index = 0; index < text.Length; index++)
        {
            char letter = text[index];
            index += isQuoted && letter == '\\' ? 1 : 0;
            isQuoted ^= letter == '"';
            depth += isQuoted ? 0 : letter switch { '[' => 1, ']' => -1, _ => 0 };
            if (letter == ',' && depth <= 0 && !isQuoted)
            {
                yield return text[start..index];
                start = index + 1;
            }
        }

        yield return text[start..];
    }

    /// <summary>A piece with no key continues the value before it, as in a list.</summary>
    private static List<string> SplitSettings(string settings)
    {
        var pairs = new List<string>();
        foreach (string piece in SplitAtCommas(settings).Select(piece => piece.Trim()).Where(piece => piece.Length > 0))
        {
            if (pairs.Count > 0 && !piece.Contains('=', StringComparison.Ordinal))
            {
                pairs[^1] += "," + piece;
            }
            else
            {
                pairs.Add(piece);
            }
        }

        return pairs;
    }

    private T As<T>(string view)
        where T : class => Solver as T ?? throw new NotSupportedException($"{Solver.Name} does not solve a {view}.");
}
