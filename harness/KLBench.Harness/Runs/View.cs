using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>One view of an instance, built, and paired with the solver that takes it.</summary>
internal abstract class View(Instance instance)
{
    public Instance Instance => instance;

    public static View Build(LoadedInstance loaded, ConfiguredSolver solver) =>
        solver.Solver is IFactorGraphSolver graphSolver && loaded.Views.HasFlag(Views.FactorGraph)
            ? new GraphView(loaded.Instance, graphSolver, solver.Settings)
            : new ChainView(loaded.Instance, (IChainSolver)solver.Solver, solver.Settings);

    /// <summary>The solver's own work, and nothing else.</summary>
    public abstract Solution Solve(SolverContext context);

    /// <summary>Checks a solution, and adds to a result what depends on the view.</summary>
    public abstract RunResult Read(RunResult result, Solution solution);

    /// <summary>Steers with the solver.</summary>
    /// <param name="chain">The rules.</param>
    /// <param name="first">The answer at the start.</param>
    /// <param name="decoding">Whether to solve again after each move.</param>
    /// <param name="solves">Runs any further solves.</param>
    public abstract IController Steer(Chain chain, Solution first, Decoding decoding, FurtherSolves solves);

    public Chain BuildChain() => instance.CreateChain() ?? throw Missing(Views.Chain);

    protected static InvalidDataException Missing(Views view) =>
        new($"The problem declares the {Names.Of(view)} view, and did not build it.");

    protected RunResult WithControl(RunResult result, ControlBeliefs beliefs) => result with
    {
        IsControl = true,
        Readouts = [.. instance.Read(beliefs).Select(Figure.From)],
        Marginals = beliefs.States?.Skip(1).SelectMany(slice => slice).ToArray(),
    };
}
