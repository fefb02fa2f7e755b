using KLBench.Control;

namespace KLBench.Harness;

/// <summary>A chain with no fixed horizon. One policy serves at all times, so it is solved only once.</summary>
internal sealed class OpenChainView : View
{
    private readonly IOpenChainSolver solver;
    private readonly Arguments settings;
    private readonly Answers wanted;
    private readonly OpenChain open;
    private readonly Unrolled unrolled;

    public OpenChainView(Instance instance, IOpenChainSolver solver, Arguments settings, Answers extras, int? steps)
        : base(instance)
    {
        this.solver = solver;
        this.settings = settings;
        wanted = Answers.LogZ | Answers.Policy | extras;
        open = instance.CreateOpenChain() ?? throw Missing(Views.OpenChain);
        if (open is { Horizon: OpenHorizon.Discounted, Discount: not (> 0 and < 1) })
        {
            throw new InvalidDataException("The problem's discount is not above 0 and below 1.");
        }

        unrolled = new Unrolled(open, steps);
    }

    public override double SolvesOnPath => 1;

    public override Solution Solve(SolverContext context) => solver.Solve(open, settings, context with { Wanted = wanted });

    public override RunResult Read(RunResult result, Solution solution)
    {
        var answer = (ChainSolution)solution;
        SolutionCheck.Verify(answer, unrolled);
        Outcome = new Outcome { Policy = answer.Policy };

        // An exact answer that withholds even the start's cost to go only steers, and does not vouch for its first move.
        bool isWithheld = answer is { IsExact: true, Policy: { } policy } && double.IsNaN(policy.CostToGo(0, [.. open.Start]));
        ControlBeliefs beliefs = isWithheld ? new ControlBeliefs(null, null) : BeliefReader.Read(unrolled, answer);
        return result with { IsControl = true, Readouts = [.. Instance.Read(beliefs).Select(Figure.From)] };
    }

    public override Plan Decode(Solution first, Decoding decoding, FurtherSolves solves)
    {
        var answer = (ChainSolution)first;
        IReadOnlyList<int[]>? cheapest = decoding == Decoding.Cheapest ? answer.MostProbable : null;
        IController controller = cheapest is null
            ? new PolicyController(answer)
            : new RouteController(unrolled, cheapest, answer.Status);
        Pilot pilot = PilotFor(solves);
        Plan plan = solves.Time(() => pilot.Decode(controller));
        plan = plan with { IsCheapest = cheapest is not null && answer.IsExact && plan.Valid };
        return solves.Time(() => pilot.Mend(plan, answer.MostProbable, answer.Policy, answer.Status, solves.Context));
    }

    public override IEnumerable<double?> Rollouts(Solution first, int count, FurtherSolves solves)
    {
        var answer = (ChainSolution)first;
        return PilotFor(solves).Rollouts(new PolicyController(answer), count, new Remainder(open, unrolled, answer).Close);
    }

    public override PolicyTable? TableOf(Solution solution) =>
        solution is ChainSolution { Policy: { } policy } ? new PolicyTable(unrolled, policy) : null;

    private Pilot PilotFor(FurtherSolves solves) => new(unrolled, solves.PilotSeed, solves.Context.Cancellation);
}
