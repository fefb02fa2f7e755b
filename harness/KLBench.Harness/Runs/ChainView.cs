using KLBench.Control;

namespace KLBench.Harness;

internal sealed class ChainView : DiscreteView
{
    private readonly IChainSolver solver;
    private readonly Arguments settings;

    public ChainView(Instance instance, IChainSolver solver, Arguments settings, bool needsAllStates)
        : base(instance)
    {
        this.solver = solver;
        this.settings = settings;
        double marginals = Chain.Horizon * Chain.Agents.SelectMany(agent => agent.Sizes).Sum(size => (double)size);
        Wanted = Answers.LogZ | Answers.Policy | (needsAllStates ? Answers.FullPolicy : 0)
            | (marginals <= MostMarginals ? Answers.Marginals : 0);
    }

    public Answers Wanted { get; }

    public override string? Caveat => Chain.Caveat;

    public override Solution Solve(SolverContext context) => solver.Solve(Chain, settings, context with { Wanted = Wanted });

    public override RunResult Read(RunResult result, Solution solution)
    {
        var answer = (ChainSolution)solution;
        SolutionCheck.Verify(answer, Chain);
        string[] sentences = [.. new[] { result.Message, Chain.Caveat }.OfType<string>()];
        return WithControl(
            result with { Message = sentences.Length > 0 ? string.Join(' ', sentences) : null, Caveat = Chain.Caveat },
            BeliefReader.Read(Chain, answer));
    }

    /// <summary>A policy may work its messages out again as it is read, which is part of the plan's time.</summary>
    public override Plan Decode(Solution first, Decoding decoding, FurtherSolves solves) =>
        solves.Time(() => base.Decode(first, decoding, solves));

    public PolicyTable? TableOf(Solution solution) =>
        solution is ChainSolution { Policy: { } policy } ? new PolicyTable(Chain, policy) : null;

    protected override IController Steer(Solution first, Decoding decoding, FurtherSolves solves) =>
        new PolicyController((ChainSolution)first);
}
