namespace KLBench.Hosting;

/// <summary>A solver with checked settings.</summary>
public sealed class ConfiguredSolver
{
    internal ConfiguredSolver(ISolver solver, string settings)
    {
        Solver = solver;
        List<string> pairs = SplitSettings(settings);
        Settings = Arguments.Parse(solver, pairs);
        Spec = pairs.Count == 0 ? solver.Name : $"{solver.Name}:{string.Join(',', pairs)}";
    }

    /// <summary>The solver.</summary>
    public ISolver Solver { get; }

    /// <summary>Its settings.</summary>
    public Arguments Settings { get; }

    /// <summary>The spec as the user wrote it, which names it in results.</summary>
    public string Spec { get; }

    /// <summary>The views that it can solve.</summary>
    public Views Views => ViewsOf(Solver);

    internal static Views ViewsOf(ISolver solver) =>
        (solver is IFactorGraphSolver ? Views.FactorGraph : Views.None) | (solver is IChainSolver ? Views.Chain : Views.None);

    /// <summary>Splits at commas, except that a piece with no key continues the value before it, as in a list.</summary>
    private static List<string> SplitSettings(string settings)
    {
        var pairs = new List<string>();
        foreach (string piece in settings.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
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
}
