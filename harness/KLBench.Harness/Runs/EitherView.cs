using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>The factor graph or the chain, whichever the solver's answer turns out to be for.</summary>
internal sealed class EitherView : View
{
    private readonly IEitherViewSolver solver;
    private readonly Arguments settings;
    private readonly ChainView chain;
    private readonly Lazy<GraphView?> graph;
    private View chosen;

    public EitherView(LoadedInstance loaded, ConfiguredSolver configured, bool graphFits)
        : base(loaded.Instance)
    {
        solver = (IEitherViewSolver)configured.Solver;
        settings = configured.Settings;
        chosen = chain = new ChainView(loaded.Instance, solver, settings, Answers.None);
        graph = new(() => graphFits ? new GraphView(loaded.Instance, solver, settings) : null);
    }

    public override string? Caveat => chain.Caveat;

    public override double SolvesOnPath => chain.SolvesOnPath;

    public override Solution Solve(SolverContext context)
    {
        FactorGraph? Build()
        {
            context.Untimed(() => _ = graph.Value);
            return graph.Value?.Graph;
        }

        Solution solution =
            solver.Solve(Build, chain.Chain, settings, context with { Wanted = chain.Wanted | Answers.FactorMarginals });
        chosen = solution is FactorGraphSolution ? graph.Value ?? throw Missing(Views.FactorGraph) : chain;
        return solution;
    }

    public override RunResult Read(RunResult result, Solution solution)
    {
        RunResult read = chosen.Read(result, solution);
        Outcome = chosen.Outcome;
        return read;
    }

    public override Plan Decode(Solution first, Decoding decoding, FurtherSolves solves) =>
        chosen.Decode(first, decoding, solves);

    public override IEnumerable<double?> Rollouts(Solution first, int count, FurtherSolves solves) =>
        chosen.Rollouts(first, count, solves);
}
