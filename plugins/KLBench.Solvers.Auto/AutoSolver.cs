namespace KLBench.Solvers.Auto;

/// <summary>
/// Chooses among the other solvers. It is exact when some exact method fits the limits. Otherwise it gives the tightest bounds
/// that any of them found, and takes each other part of its answer from the best that those bounds leave standing.
/// </summary>
/// <param name="source">The host's solvers.</param>
public sealed class AutoSolver(ISolverSource source) : IEitherViewSolver, IOpenChainSolver, IDiffusionSolver
{
    private static readonly RealParameter Effort = new("effort", "The most work on an estimate, in billions of steps")
    {
        Default = 10,
        DefaultRule = "up to the time limit, or 10 without one",
        Minimum = 0,
        ExcludesMinimum = true,
    };

    /// <inheritdoc/>
    public string Name => "auto";

    /// <inheritdoc/>
    public string Summary => "Exact where that fits, and otherwise an estimate with bounds";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Effort, Role.Swaps];

    /// <inheritdoc/>
    public Answers Answers =>
        Answers.LogZ | Answers.Marginals | Answers.FactorMarginals | Answers.Policy | Answers.FullPolicy | Answers.Control;

    /// <summary>The code of the solvers that it calls, so that its runs are done again when one of those changes.</summary>
    public IEnumerable<string> FindInputs(Arguments arguments, string folder) => Role.All
        .Select(role => Path.GetDirectoryName(role.Find(source, arguments).GetType().Assembly.Location) ?? "")
        .Distinct()
        .SelectMany(home => Directory.GetFiles(home, "*.dll").Order(StringComparer.Ordinal));

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context) =>
        Plan(settings, context).Solve(graph);

    /// <inheritdoc/>
    public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context) => Plan(settings, context).Solve(chain);

    /// <inheritdoc/>
    public Solution Solve(Func<FactorGraph?> graph, Chain chain, Arguments settings, SolverContext context) =>
        Plan(settings, context).Solve(graph, chain);

    /// <inheritdoc/>
    public ChainSolution Solve(OpenChain chain, Arguments settings, SolverContext context) =>
        Plan(settings, context).Solve(chain);

    /// <inheritdoc/>
    public DiffusionSolution Solve(Diffusion diffusion, Arguments settings, SolverContext context) =>
        Plan(settings, context).Solve(diffusion);

    private Schedule Plan(Arguments settings, SolverContext context)
    {
        bool isCounted = settings.Has(Effort) || context.TimeLeft() is null;
        return new Schedule(source, settings, isCounted ? settings.Get(Effort) : double.PositiveInfinity, context);
    }
}
