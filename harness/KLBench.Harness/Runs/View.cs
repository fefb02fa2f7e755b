using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>One view of an instance, built, and paired with the solver that takes it.</summary>
internal abstract class View(Instance instance)
{
    public Instance Instance => instance;

    /// <summary>What <see cref="Read"/> found that pictures can show.</summary>
    public Outcome Outcome { get; protected set; } = new();

    /// <summary>For a view that only approximates its problem: the sentence that says so.</summary>
    public virtual string? Caveat => null;

    /// <summary>The most solves that one plan or rollout takes.</summary>
    public abstract double SolvesOnPath { get; }

    /// <summary>The view that a solver is sure to take, of those on offer; None if it takes none.</summary>
    public static Views Choose(Views offered, ConfiguredSolver solver)
    {
        Views[] order = solver.Solver is IEitherViewSolver
            ? [Views.Diffusion, Views.Chain, Views.FactorGraph, Views.OpenChain]
            : [Views.Diffusion, Views.FactorGraph, Views.Chain, Views.OpenChain];
        return Array.Find(order, view => (offered & solver.Views).HasFlag(view));
    }

    /// <summary>Extra answers, beyond the usual ones, are to be had only from a chain.</summary>
    public static View Build(LoadedInstance loaded, ConfiguredSolver solver, Answers extras, Limits limits, int? steps = null) =>
        Choose(loaded.Views, solver) switch
        {
            Views.Diffusion => new DiffusionView(loaded.Instance, (IDiffusionSolver)solver.Solver, solver.Settings),
            Views.OpenChain =>
                new OpenChainView(loaded.Instance, (IOpenChainSolver)solver.Solver, solver.Settings, extras, steps),
            Views.FactorGraph => new GraphView(loaded.Instance, (IFactorGraphSolver)solver.Solver, solver.Settings),
            _ when solver.Solver is IEitherViewSolver && loaded.Views.HasFlag(Views.FactorGraph) && extras == Answers.None =>
                new EitherView(loaded, solver, graphFits: ViewLimits.IsGraphWorthBuilding(loaded, solver, limits)),
            _ => new ChainView(loaded.Instance, (IChainSolver)solver.Solver, solver.Settings, extras),
        };

    /// <summary>The solver's own work, and nothing else.</summary>
    public abstract Solution Solve(SolverContext context);

    /// <summary>Checks a solution, and adds to a result what depends on the view.</summary>
    public abstract RunResult Read(RunResult result, Solution solution);

    /// <summary>The plan, from the answer at the start and any further solves.</summary>
    public abstract Plan Decode(Solution first, Decoding decoding, FurtherSolves solves);

    /// <summary>The cost of each rollout; null where it failed.</summary>
    public abstract IEnumerable<double?> Rollouts(Solution first, int count, FurtherSolves solves);

    /// <summary>The policy in every state, if the solution has one.</summary>
    public virtual PolicyTable? TableOf(Solution solution) => null;

    protected static InvalidDataException Missing(Views view) =>
        new($"The problem declares the {Names.Of(view)} view, and did not build it.");
}
