using KLBench.Control;
using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>Carries out one run in this process: builds the view, times the solve, and reads the answer.</summary>
internal sealed class Runner(PluginHost host)
{
    // A solve that spent more than this share of its time in the JIT compiler was the warm-up, and is done again.
    private const double LargestJitShare = 0.05;

    /// <summary>The result, whatever the solver does.</summary>
    /// <exception cref="InputException">The spec is wrong.</exception>
    public RunResult Run(RunSpec run)
    {
        ConfiguredSolver solver = host.GetSolver(run.Solver);
        var loaded = LoadedInstance.Load(host, run.Instance);
        RunResult result;
        try
        {
            result = Mismatch(solver, run.Instance.Problem, loaded.Views) is { } mismatch
                ? new RunResult { Status = SolveStatus.Unsupported, Message = mismatch }
                : Solve(run, solver, loaded);
        }
        catch (Exception error)
        {
            result = Explain(error, run.Limits);
        }

        return result with { Parameters = loaded.Parameters, Published = loaded.Published, Warnings = loaded.Warnings };
    }

    /// <summary>Why a solver cannot take a problem, or null if it can.</summary>
    public static string? Mismatch(ConfiguredSolver solver, string problem, Views offered) =>
        (solver.Views & offered) == Views.None
            ? $"{solver.Solver.Name} needs the {Names.Of(solver.Views)} view, and {problem} offers {Names.Of(offered)}."
            : null;

    private static RunResult Solve(RunSpec run, ConfiguredSolver solver, LoadedInstance loaded)
    {
        Instance instance = loaded.Instance;
        if (solver.Solver is IFactorGraphSolver graphSolver && loaded.Views.HasFlag(Views.FactorGraph))
        {
            FactorGraph graph = instance.CreateFactorGraph() ?? throw MissingView(Views.FactorGraph);
            Answers wanted = Answers.LogZ | Answers.Marginals | (graph.Control is null ? 0 : Answers.FactorMarginals);
            (RunResult result, FactorGraphSolution? solution) =
                Time(run, wanted, graph, context => graphSolver.Solve(graph, solver.Settings, context));
            result = result with { MostProbable = solution?.MostProbable, Samples = solution?.Samples };
            return solution is not null && BeliefReader.Read(graph, solution) is { } beliefs
                ? WithControl(result, instance, beliefs)
                : result with { Marginals = solution?.Marginals, Observed = [.. graph.Evidence.Keys] };
        }
        else
        {
            Chain chain = instance.CreateChain() ?? throw MissingView(Views.Chain);
            var chainSolver = (IChainSolver)solver.Solver;
            Answers wanted = Answers.LogZ | Answers.Marginals | Answers.Policy;
            (RunResult result, ChainSolution? solution) =
                Time(run, wanted, null, context => chainSolver.Solve(chain, solver.Settings, context));
            return solution is null ? result : WithControl(result, instance, BeliefReader.Read(chain, solution));
        }
    }

    private static RunResult WithControl(RunResult result, Instance instance, ControlBeliefs beliefs) => result with
    {
        IsControl = true,
        Readouts = [.. instance.Read(beliefs)],
        Marginals = beliefs.States?.Skip(1).SelectMany(slice => slice).ToArray(),
    };

    private static (RunResult, T?) Time<T>(RunSpec run, Answers wanted, FactorGraph? graph, Func<SolverContext, T> solve)
        where T : Solution
    {
        for (bool mayRepeat = run.Warmup; ; mayRepeat = false)
        {
            var trace = new TraceRecorder();
            using var deadline = new CancellationTokenSource();
            var context = new SolverContext
            {
                Seed = run.Instance.Seed,
                Threads = run.Limits.Threads,
                MemoryBudgetBytes = run.Limits.MemoryBudget(),
                Wanted = wanted,
                Cancellation = deadline.Token,
                Trace = trace.Add,
            };
            T? solution = null;
            RunResult? failure = null;
            using var meter = new Meter();
            deadline.CancelAfter(run.Limits.Seconds is { } seconds ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan);
            try
            {
                solution = solve(context);
            }
            catch (Exception error)
            {
                failure = Explain(error, run.Limits);
            }

            Usage usage = meter.Read();
            if (!mayRepeat || meter.JitSeconds <= LargestJitShare * usage.WallSeconds)
            {
                RunResult result = failure ?? Summarize(solution, graph);
                return (result with { Usage = usage, Trace = trace.ToArray() }, solution);
            }
        }
    }

    private static RunResult Summarize(Solution? solution, FactorGraph? graph)
    {
        SolutionCheck.Verify(solution ?? throw new InvalidDataException("The solver returned nothing."), graph);
        return new RunResult
        {
            Status = solution.Status,
            Message = solution.Message,
            Exact = solution.IsExact,
            LogZ = solution.LogZ,
            Iterations = solution.Iterations,
            Diagnostics = solution.Diagnostics,
        };
    }

    private static RunResult Explain(Exception error, Limits limits)
    {
        (SolveStatus status, string message) = error.GetBaseException() switch
        {
            OperationCanceledException when limits.Seconds is { } seconds =>
                (SolveStatus.Timeout, FormattableString.Invariant($"The time limit of {seconds} s ran out.")),
            OutOfMemoryException cause => (SolveStatus.OutOfMemory, cause.Message),
            InvalidDataException cause => (SolveStatus.Crashed, cause.Message),
            Exception cause => (SolveStatus.Crashed, $"{cause.GetType().Name}: {cause.Message}"),
        };
        return new RunResult { Status = status, Message = message };
    }

    private static InvalidDataException MissingView(Views view) =>
        new($"The problem declares the {Names.Of(view)} view, and did not build it.");
}
