using KLBench.Control;

namespace KLBench.Harness;

internal sealed class ChainView : DiscreteView
{
    private readonly IChainSolver solver;
    private readonly Arguments settings;

    public ChainView(Instance instance, IChainSolver solver, Arguments settings, Answers extras)
        : base(instance)
    {
        this.solver = solver;
        this.settings = settings;
        double marginals = Chain.Horizon * Chain.Agents.SelectMany(agent => agent.Sizes).Sum(size => (double)size);
        Wanted = Answers.LogZ | Answers.Policy | extras | (marginals <= MostMarginals ? Answers.Marginals : 0);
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
    public override Plan Decode(Solution first, Decoding decoding, FurtherSolves solves)
    {
        Plan plan = solves.Time(() => base.Decode(first, decoding, solves));
        bool isCertain = first is ChainSolution { IsExact: true, MostProbable: not null } && Caveat is null;
        plan = plan with { IsCheapest = decoding == Decoding.Cheapest && isCertain && plan.Valid };
        var answer = (ChainSolution)first;
        return solves.Time(() => PilotFor(solves).Mend(plan, answer.MostProbable, answer.Policy, answer.Status, solves.Context));
    }

    public override PolicyTable? TableOf(Solution solution) =>
        solution is ChainSolution { Policy: { } policy } ? new PolicyTable(Chain, policy) : null;

    protected override IController Steer(Solution first, Decoding decoding, FurtherSolves solves) =>
        decoding == Decoding.Cheapest && first is ChainSolution { MostProbable: { } states }
            ? new RouteController(Chain, states, first.Status)
            : new PolicyController((ChainSolution)first);
}
