using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>Carries out one run in this process: builds the view, times the solve, reads the answer, and steers with it.</summary>
internal sealed class Runner(PluginHost host, RunSpec run)
{
    // A solve that spent more than this share of its time in the JIT compiler was the warm-up, and is done again.
    private const double LargestJitShare = 0.05;

    // Filled in stage by stage, so that a failure keeps what came before it.
    private RunResult result = new() { Status = SolveStatus.Crashed };
    private string stage = "";

    /// <summary>The result, whatever the solver does.</summary>
    /// <exception cref="InputException">The spec is wrong.</exception>
    public RunResult Run()
    {
        ConfiguredSolver solver = host.GetSolver(run.Solver);
        var loaded = LoadedInstance.Load(host, run.Instance);
        result = result with { Parameters = loaded.Parameters, Published = loaded.Published, Warnings = loaded.Warnings };
        if (run.Steering.IsWanted() && !loaded.IsControl)
        {
            throw new InputException($"Plans and rollouts are for control problems, and {run.Instance.File?.Name ?? run.Instance.Problem} is not one.");
        }

        if (Mismatch(solver, run.Instance.Problem, loaded.Views) is { } mismatch)
        {
            return result with { Status = SolveStatus.Unsupported, Message = mismatch };
        }

        try
        {
            var view = View.Build(loaded, solver);
            bool isDone = TrySolve(view, loaded.Instance, mayBeWarmup: run.Warmup);
            _ = isDone || TrySolve(view, loaded.Instance, mayBeWarmup: false);
            return result;
        }
        catch (Exception error)
        {
            return Explain(error);
        }
    }

    /// <summary>Why a solver cannot take a problem, or null if it can.</summary>
    public static string? Mismatch(ConfiguredSolver solver, string problem, Views offered) =>
        (solver.Views & offered) == Views.None
            ? $"{solver.Solver.Name} needs the {Names.Of(solver.Views)} view, and {problem} offers {Names.Of(offered)}."
            : null;

    /// <summary>False if the solve turned out to be the warm-up.</summary>
    private bool TrySolve(View view, Instance instance, bool mayBeWarmup)
    {
        var trace = new TraceRecorder();
        using var deadline = new CancellationTokenSource();
        var context = new SolverContext
        {
            Seed = run.Instance.Seed,
            Threads = run.Limits.Threads,
            MemoryBudgetBytes = run.Limits.MemoryBudget(),
            Cancellation = deadline.Token,
            Trace = trace.Add,
        };
        Solution solution;
        using (var meter = new Meter())
        {
            deadline.CancelAfter(run.Limits.Seconds is { } seconds ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan);
            try
            {
                solution = view.Solve(context) ?? throw new InvalidDataException("The solver returned nothing.");
            }
            finally
            {
                result = result with { Usage = meter.Read(), Trace = trace.ToArray() };
            }

            if (mayBeWarmup && meter.JitSeconds > LargestJitShare * result.Usage.WallSeconds)
            {
                return false;
            }
        }

        result = view.Read(Summarize(solution), solution);
        if (result.IsAnswer && run.Steering.IsWanted())
        {
            Steer(view, instance, solution, context);
        }

        return true;
    }

    private RunResult Summarize(Solution solution) => result with
    {
        Status = solution.Status,
        Message = solution.Message,
        Exact = solution.IsExact,
        LogZ = solution.LogZ,
        LogZStandardError = solution.LogZStandardError,
        Iterations = solution.Iterations,
        Diagnostics = solution.Diagnostics,
    };

    private void Steer(View view, Instance instance, Solution first, SolverContext context)
    {
        Chain chain = view.BuildChain();
        var pilot = new Pilot(chain, context.Seed, context.Cancellation);
        var solves = new FurtherSolves(context);
        if (run.Steering.Plan)
        {
            stage = "During the plan: ";
            Plan plan = pilot.Decode(view.Steer(chain, first, run.Steering.Decoding, solves));
            result = result with { Plan = plan, PlanCpuSeconds = result.Usage.CpuSeconds + solves.CpuSeconds, Picture = instance.Draw(plan.States) };
        }

        if (run.Steering.Rollouts > 0)
        {
            stage = "During the rollouts: ";
            IController controller = view.Steer(chain, first, Decoding.Resolve, solves);
            result = result with { PolicyCost = Pilot.Summarize([.. pilot.Rollouts(controller, run.Steering.Rollouts)]) };
        }
    }

    private RunResult Explain(Exception error)
    {
        (SolveStatus status, string message) = (error is AggregateException all ? all.Flatten().InnerExceptions[0] : error) switch
        {
            OperationCanceledException when run.Limits.Seconds is { } seconds =>
                (SolveStatus.Timeout, FormattableString.Invariant($"The time limit of {seconds} s ran out.")),
            OutOfMemoryException cause => (SolveStatus.OutOfMemory, cause.Message),
            SolveFailedException cause => (cause.Status, cause.Message),
            InvalidDataException cause => (SolveStatus.Crashed, cause.Message),
            Exception cause => (SolveStatus.Crashed, $"{cause.GetType().Name}: {cause.Message}"),
        };
        return result with { Status = status, Message = stage + message };
    }
}
