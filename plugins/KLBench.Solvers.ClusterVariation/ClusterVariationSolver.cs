using KLBench.Numerics;

namespace KLBench.Solvers.ClusterVariation;

/// <summary>
/// The cluster variation method: minimises the Kikuchi free energy over beliefs that agree on every intersection,
/// <code>
/// F = Σ_α Σ b_α log(b_α / ψ_α) + Σ_β c_β Σ b_β log b_β        c_β = 1 − Σ_{γ⊃β} c_γ
/// </code>
/// with the double loop of Heskes, Albers and Kappen (2003). log Z is −F.
/// </summary>
public sealed class ClusterVariationSolver : IFactorGraphSolver
{
    private static readonly ChoiceParameter<ClusterChoice> Clusters = new("clusters", "The outer clusters");

    private static readonly IntegerParameter LoopLength = new("loop-length", "With clusters=loops: the most variables in a loop")
    {
        Default = 4,
        Minimum = 3,
        Maximum = 12,
    };

    private static readonly IntegerParameter ClusterSize = new(
        "cluster-size", "With clusters=mini-buckets: the most joint states of a cluster")
    {
        Default = 64,
        Minimum = 1,
    };

    private static readonly ChoiceParameter<Method> MethodChoice = new("method", "The double loop, or generalised BP");

    private static readonly IntegerParameter MaxIterations = new("max-iterations", "The most outer steps")
    {
        Default = 10_000,
        Minimum = 1,
    };

    private static readonly RealParameter Tolerance = new("tolerance", "The largest change of any belief at convergence")
    {
        Default = 1e-6,
        Minimum = 0,
    };

    private static readonly RealParameter Perturbation = new(
        "perturbation", "Seeded noise on the first log beliefs, to break symmetry")
    {
        Default = 0.01,
        Minimum = 0,
        Maximum = 10,
    };

    private static readonly RealParameter Damping = new(
        "damping", "With method=single-loop: the share of the old log message kept")
    {
        Default = 0.5,
        Minimum = 0,
        Maximum = 1,
        ExcludesMaximum = true,
    };

    private static readonly FlagParameter WarmStart = new("warm-start", "Start each step of a plan from the one before")
    {
        Default = true,
    };

    /// <inheritdoc/>
    public string Name => "cvm";

    /// <inheritdoc/>
    public string Summary => "The cluster variation method, by a double loop";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters =>
        [Clusters, LoopLength, ClusterSize, MethodChoice, MaxIterations, Tolerance, Perturbation, Damping, WarmStart];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals | Answers.FactorMarginals;

    /// <inheritdoc/>
    public bool IsExactOnTrees => true;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        if (settings.Get(Clusters) == ClusterChoice.Problem && graph.Clusters is null)
        {
            return new FactorGraphSolution { Status = SolveStatus.Unsupported, Message = "This model supplies no clusters." };
        }

        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return PrunedGraph.Infeasible;
        }

        var regions = RegionGraph.Create(
            pruned, settings.Get(Clusters), settings.Get(LoopLength), context.Cancellation, settings.Get(ClusterSize));
        if (RegionTables.Create(pruned, regions, context) is not { } tables)
        {
            return PrunedGraph.Infeasible;
        }

        var stopping = new Stopping(settings.Get(MaxIterations), settings.Get(Tolerance), context);
        FactorGraphSolution? earlier = settings.Get(WarmStart) ? context.WarmStart as FactorGraphSolution : null;
        double[][] start = StartingBeliefs.Create(tables, earlier, settings.Get(Perturbation), context.Seed);
        return settings.Get(MethodChoice) == Method.DoubleLoop
            ? new OuterLoop(tables, start, stopping, earlier?.Memento as SavedMultipliers).Run()
            : new SingleLoop(tables, start, settings.Get(Damping), stopping).Run();
    }

    private enum Method
    {
        DoubleLoop,
        SingleLoop,
    }
}
