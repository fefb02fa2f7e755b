using KLBench.Control;

namespace KLBench.Harness;

internal sealed class GraphView : DiscreteView
{
    private readonly IFactorGraphSolver solver;
    private readonly Arguments settings;
    private readonly FactorGraph graph;

    public GraphView(Instance instance, IFactorGraphSolver solver, Arguments settings)
        : base(instance)
    {
        this.solver = solver;
        this.settings = settings;
        graph = instance.CreateFactorGraph() ?? throw Missing(Views.FactorGraph);
    }

    public FactorGraph Graph => graph;

    public override string? Caveat => Instance is GraphFromChain ? Chain.Caveat : null;

    private Answers Wanted => Answers.LogZ | Answers.Marginals | (graph.Control is null ? 0 : Answers.FactorMarginals);

    public override Solution Solve(SolverContext context) => solver.Solve(graph, settings, context with { Wanted = Wanted });

    public override RunResult Read(RunResult result, Solution solution)
    {
        var answer = (FactorGraphSolution)solution;
        SolutionCheck.Verify(answer, graph);
        result = result with { MostProbable = answer.MostProbable, Samples = answer.Samples, Caveat = Caveat };
        if (BeliefReader.Read(graph, answer) is not { } beliefs)
        {
            return result with
            {
                Marginals = answer.Marginals,
                Variables = graph.Variables,
                Observed = [.. graph.Evidence.Keys],
                StandardErrors = answer.MarginalStandardErrors is { } rows ? [new Figure("marginals", rows, IsMatrix: true)] : [],
            };
        }

        IEnumerable<Readout> errors = BeliefReader.ReadStandardErrors(graph, answer) is { } spread ? Instance.Read(spread) : [];
        return WithControl(result, beliefs) with { StandardErrors = [.. errors.Select(Figure.From)] };
    }

    public override Plan Decode(Solution first, Decoding decoding, FurtherSolves solves)
    {
        Plan plan = base.Decode(first, decoding, solves);
        int[][]? route = first is FactorGraphSolution { MostProbable: { } best }
            ? graph.Control?.States.Select(slice => Array.ConvertAll(slice, variable => best[variable])).ToArray()
            : null;
        return PilotFor(solves).Mend(plan, route, policy: null, first.Status, solves.Context);
    }

    protected override IController Steer(Solution first, Decoding decoding, FurtherSolves solves)
    {
        ControlVariables control = graph.Control
            ?? throw new InvalidDataException("The problem's graph does not name its control variables.");
        FactorGraphSolution Solve(FactorGraph clamped, FactorGraphSolution previous)
        {
            FactorGraphSolution solution =
                solves.Run(context => solver.Solve(clamped, settings, context with { Wanted = Wanted, WarmStart = previous }));
            SolutionCheck.Verify(solution, clamped);
            return solution;
        }

        return decoding == Decoding.SingleSolve
            ? new PairwiseController(Chain, graph, control, (FactorGraphSolution)first)
            : new ResolvingController(Chain, graph, control, (FactorGraphSolution)first, Solve);
    }
}
