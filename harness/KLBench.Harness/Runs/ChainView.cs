using KLBench.Control;

namespace KLBench.Harness;

internal sealed class ChainView : View
{
    private readonly IChainSolver solver;
    private readonly Arguments settings;
    private readonly Chain chain;

    public ChainView(Instance instance, IChainSolver solver, Arguments settings)
        : base(instance)
    {
        this.solver = solver;
        this.settings = settings;
        chain = BuildChain();
    }

    public override Solution Solve(SolverContext context) =>
        solver.Solve(chain, settings, context with { Wanted = Answers.LogZ | Answers.Marginals | Answers.Policy });

    public override RunResult Read(RunResult result, Solution solution)
    {
        SolutionCheck.Verify(solution, graph: null);
        return WithControl(result, BeliefReader.Read(chain, (ChainSolution)solution));
    }

    public override IController Steer(Chain chain, Solution first, Decoding decoding, FurtherSolves solves) =>
        new PolicyController((ChainSolution)first);
}
