using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>
/// Holds a solver to the contract, and to the accuracy that it claims. It may decline any model as unsupported.
/// </summary>
internal sealed class SolverChecks(ISolver solver, Arguments settings)
{
    private const int EnoughSamples = 10_000;
    private const int MostSamplingSolves = 400;

    private readonly TrialSet[] sets = [.. TrialSet.For(solver)];
    private readonly SolverRunner runner = new(solver, settings);
    private readonly AnswerFaults answers = new(solver);
    private readonly AssignmentFaults assignments = new(solver);

    private delegate string? Judge(Trial trial, Reading reading);

    public IEnumerable<CheckResult> Run()
    {
        yield return Check("declared answers", set => set.Ordinary, answers.FindMissing);
        yield return Check("normalised beliefs", set => set.Ordinary, AnswerFaults.FindMalformed);
        yield return Check(
            "exact as claimed",
            set => set.Ordinary,
            answers.FindWrong,
            (trial, reading) => answers.Tolerance(trial, reading) is not null);
        yield return Check(
            "zeros",
            set => set.WithZeros,
            (trial, reading) => AnswerFaults.FindForbidden(trial, reading) ?? answers.FindAny(trial, reading));
        yield return Check("infeasible models", set => set.Infeasible, answers.FindFalselyFeasible);
        yield return Check("disconnected models", set => set.Disconnected, answers.FindAny);
        yield return Check("extreme weights", set => set.Extreme, answers.FindAny);
        if (solver is IFactorGraphSolver && solver.Answers.HasFlag(Answers.MostProbable))
        {
            yield return Check("most probable", FeasibleGraphs, FindWrongMostProbable, wanted: Answers.MostProbable);
        }

        if (solver is IFactorGraphSolver && solver.Answers.HasFlag(Answers.Samples))
        {
            yield return Check("samples", FeasibleGraphs, FindWrongSamples, wanted: Answers.Samples);
        }

        yield return Check("repeatability", set => [set.Ordinary[^1]], FindUnrepeatable);
        yield return CheckCancellation();
        if (solver is IFactorGraphSolver or IChainSolver)
        {
            yield return new LargeModelCheck(solver, runner).Run(sets);
        }

        if (new BoundCheck(runner).Run(sets) is { } bounds)
        {
            yield return bounds;
        }
    }

    private static Trial[] FeasibleGraphs(TrialSet set) =>
        [.. set.Ordinary.Concat(set.WithZeros).Concat(set.Disconnected).Concat(set.Extreme).OfType<GraphTrial>()];

    private static string Unanswered(Answers part) => $"It converged without {part}, which it declares and which was wanted.";

    private string? FindWrongMostProbable(Trial trial, Reading reading) =>
        reading.Solution is FactorGraphSolution { Status: SolveStatus.Converged, MostProbable: null }
            ? Unanswered(Answers.MostProbable)
            : AnswerFaults.FindFailure(reading) ?? assignments.FindInMostProbable(trial, reading);

    /// <summary>A solver chooses how many samples to give, so an exact one is asked again with other seeds.</summary>
    private string? FindWrongSamples(Trial trial, Reading reading)
    {
        var samples = new List<int[]>();
        for (int solves = 1; ; solves++)
        {
            if (reading.Solution is FactorGraphSolution { Status: SolveStatus.Converged, Samples: null or [] })
            {
                return Unanswered(Answers.Samples);
            }

            if ((AnswerFaults.FindFailure(reading) ?? AssignmentFaults.FindInSamples(trial, reading)) is { } fault)
            {
                return fault;
            }

            if (trial is not GraphTrial { IsForSampling: true } graph || !assignments.IsExact(reading.Solution))
            {
                return null;
            }

            samples.AddRange((reading.Solution as FactorGraphSolution)?.Samples ?? []);
            if (samples.Count >= EnoughSamples || solves == MostSamplingSolves)
            {
                return AssignmentFaults.FindInFrequencies(graph, samples);
            }

            reading = runner.Solve(trial, new SolverContext { Seed = solves, Wanted = Answers.Samples });
        }
    }

    private string? FindUnrepeatable(Trial trial, Reading first)
    {
        static double[] Figures(Reading reading) =>
            [reading.LogZ ?? 0, .. reading.Beliefs.Values.SelectMany(belief => belief.Values)];
        int[] threadCounts = [1, 2];
        return threadCounts.Where(threads =>
            !Figures(runner.Solve(trial, new SolverContext { Threads = threads })).SequenceEqual(Figures(first)))
            .Select(threads => Invariant($"With the same seed, a second solve on {threads} thread(s) gave another answer."))
            .FirstOrDefault();
    }

    private CheckResult Check(
        string name,
        Func<TrialSet, Trial[]> trialsOf,
        Judge judge,
        Func<Trial, Reading, bool>? applies = null,
        Answers? wanted = null)
    {
        SolverContext context = wanted is { } parts ? new SolverContext { Wanted = parts } : new SolverContext();
        int judged = 0;
        foreach (Trial trial in runner.IsStuck ? [] : sets.SelectMany(trialsOf))
        {
            string? fault;
            try
            {
                Reading reading = runner.Solve(trial, context);
                bool isJudged = reading.Solution?.Status != SolveStatus.Unsupported && applies?.Invoke(trial, reading) != false;
                fault = isJudged ? judge(trial, reading) : null;
                judged += isJudged ? 1 : 0;
            }
            catch (Exception error)
            {
                fault = SolverRunner.Explain(error);
            }

            if (fault is not null)
            {
                return new CheckResult(name, CheckOutcome.Failed, $"{fault}\n{trial.Describe()}");
            }
        }

        string reason = runner.IsStuck
            ? "An earlier solve never ended."
            : "It declines these models, or claims nothing about them.";
        return judged > 0 ? new CheckResult(name, CheckOutcome.Passed) : new CheckResult(name, CheckOutcome.Skipped, reason);
    }

    private CheckResult CheckCancellation()
    {
        const string Name = "cancellation";
        foreach (Trial trial in runner.IsStuck ? [] : sets.Select(set => set.Hard))
        {
            using var deadline = new CancellationTokenSource(TimeSpan.FromMilliseconds(100));
            Task<Reading> solve = runner.Start(trial, new SolverContext { Cancellation = deadline.Token });
            string? fault = Task.WaitAny([solve], SolverRunner.TimeToStop) < 0
                ? Invariant($"It was still running {SolverRunner.TimeToStop.TotalSeconds} s after it was asked to stop. ")
                    + "Look at context.Cancellation in long loops."
                : solve.Exception?.GetBaseException() is { } error and not OperationCanceledException
                    ? $"It threw {error.GetType().Name}: {error.Message}"
                    : null;
            if (fault is not null)
            {
                return new CheckResult(Name, CheckOutcome.Failed, $"{fault}\n{trial.Describe()}");
            }
        }

        return new CheckResult(Name, runner.IsStuck ? CheckOutcome.Skipped : CheckOutcome.Passed);
    }
}
