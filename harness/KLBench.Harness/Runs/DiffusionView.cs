using KLBench.Control;

namespace KLBench.Harness;

internal sealed class DiffusionView : View
{
    private readonly IDiffusionSolver solver;
    private readonly Arguments settings;
    private readonly Diffusion diffusion;

    public DiffusionView(Instance instance, IDiffusionSolver solver, Arguments settings)
        : base(instance)
    {
        this.solver = solver;
        this.settings = settings;
        diffusion = instance.CreateDiffusion() ?? throw Missing(Views.Diffusion);
    }

    public override double SolvesOnPath => diffusion.Steps;

    public override Solution Solve(SolverContext context) =>
        solver.Solve(diffusion, settings, context with { Wanted = Answers.LogZ | Answers.Control | Answers.Samples });

    public override RunResult Read(RunResult result, Solution solution)
    {
        static Figure[] Control(double[]? values) => values is null ? [] : [new Figure("control", [values], IsMatrix: false)];

        var answer = (DiffusionSolution)solution;
        SolutionCheck.Verify(answer, diffusion);
        Outcome = new Outcome { Paths = answer.Paths ?? [] };
        return result with
        {
            IsControl = true,
            Readouts = Control(answer.Control),
            StandardErrors = Control(answer.ControlStandardErrors),
        };
    }

    public override Plan Decode(Solution first, Decoding decoding, FurtherSolves solves) => PilotFor(first, solves).Decode();

    public override IEnumerable<double?> Rollouts(Solution first, int count, FurtherSolves solves) =>
        PilotFor(first, solves).Rollouts(count);

    private DiffusionPilot PilotFor(Solution first, FurtherSolves solves)
    {
        DiffusionSolution Solve(Diffusion restarted, Solution previous, int seed)
        {
            DiffusionSolution solution = solves.Run(context =>
                solver.Solve(restarted, settings, context with { Wanted = Answers.Control, WarmStart = previous, Seed = seed }));
            SolutionCheck.Verify(solution, restarted);
            return solution;
        }

        return new DiffusionPilot(diffusion, (DiffusionSolution)first, Solve, solves.PilotSeed);
    }
}
