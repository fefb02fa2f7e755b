using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>
/// Holds a solver to the contract, and to the accuracy that it claims. It may decline any model as unsupported.
/// </summary>
internal sealed class SolverChecks(ISolver solver, Arguments settings)
{
    private const double ExactTolerance = 1e-6;
    private const double TreeTolerance = 1e-4;
    private const double RoughTolerance = 0.1;
    private const double StandardErrors = 5;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(5);

    private readonly TrialSet[] sets = [.. TrialSet.For(solver)];
    private bool isStuck;

    private delegate string? Judge(Trial trial, Reading reading);

    public IEnumerable<CheckResult> Run()
    {
        yield return Check("declared answers", set => set.Ordinary, FindMissing);
        yield return Check("normalised beliefs", set => set.Ordinary, FindMalformed);
        yield return Check(
            "exact as claimed", set => set.Ordinary, FindWrong, (trial, reading) => Tolerance(trial, reading) is not null);
        yield return Check(
            "zeros", set => set.WithZeros, (trial, reading) => FindForbidden(trial, reading) ?? FindAny(trial, reading));
        yield return Check("infeasible models", set => set.Infeasible, FindFalselyFeasible);
        yield return Check("disconnected models", set => set.Disconnected, FindAny);
        yield return Check("extreme weights", set => set.Extreme, FindAny);
        yield return Check("repeatability", set => [set.Ordinary[^1]], FindUnrepeatable);
        yield return CheckCancellation();
    }

    private static string Show(IEnumerable<double> values) => string.Join(", ", values.Select(value => Invariant($"{value:g7}")));

    private static string? FindMalformed(Trial trial, Reading reading)
    {
        if (!double.IsFinite(reading.LogZ ?? 0))
        {
            return Invariant($"log Z is {reading.LogZ}; it must be finite or null.");
        }

        bool IsMalformed(KeyValuePair<string, Belief> pair) =>
            pair.Value.Values.Length != trial.Truth.Beliefs.GetValueOrDefault(pair.Key)?.Values.Length
            || !pair.Value.Values.All(value => value >= 0)
            || !(Math.Abs(pair.Value.Values.Sum() - 1) <= ExactTolerance);
        return reading.Beliefs.Where(IsMalformed)
            .Select(pair =>
                $"The belief for {pair.Key} is [{Show(pair.Value.Values)}], which is not a distribution over its states.")
            .FirstOrDefault();
    }

    private static string? FindForbidden(Trial trial, Reading reading) => reading.Beliefs
        .Where(pair => pair.Value.Values.Zip(trial.Truth.Beliefs.GetValueOrDefault(pair.Key)?.Forbidden ?? [])
            .Any(entry => entry is (not 0, true)))
        .Select(pair => $"The belief for {pair.Key} is [{Show(pair.Value.Values)}], "
            + "which gives weight to a state that a zero or the evidence rules out.")
        .FirstOrDefault();

    private string? FindAny(Trial trial, Reading reading) =>
        FindMissing(trial, reading) ?? FindMalformed(trial, reading) ?? FindWrong(trial, reading);

    private string? FindMissing(Trial trial, Reading reading)
    {
        Answers missing =
            solver.Answers & (Answers.LogZ | trial.Parts) & ~reading.Parts & ~(reading.LogZ is null ? 0 : Answers.LogZ);
        return reading.Solution?.Status switch
        {
            SolveStatus.Converged when missing != Answers.None => $"It converged without {missing}, which it declares.",
            SolveStatus.Converged or SolveStatus.NotConverged => null,
            SolveStatus.Infeasible => "It says infeasible, but Z is not zero.",
            var status => $"It ended with {status} on a tiny model. {reading.Solution?.Message}",
        };
    }

    /// <summary>How near the truth this answer claims to be, apart from its standard errors; null if it claims nothing.</summary>
    private double? Tolerance(Trial trial, Reading reading) => reading.Solution switch
    {
        not { Status: SolveStatus.Converged } => null,
        _ when reading.Solution.IsExact || solver.IsExact => ExactTolerance,
        _ when trial.IsTree && solver.IsExactOnTrees => TreeTolerance,
        { LogZStandardError: not null } or FactorGraphSolution { MarginalStandardErrors: not null } => ExactTolerance,
        _ => trial.IsTrivial ? RoughTolerance : null,
    };

    private string? FindWrong(Trial trial, Reading reading)
    {
        if (Tolerance(trial, reading) is not { } tolerance)
        {
            return null;
        }

        // A sampler is held to the figures that it gives errors for.
        bool isSampled = reading.Solution?.LogZStandardError is not null
            || reading.Beliefs.Values.Any(belief => belief.Errors is not null);
        double Allowed(double? error) => tolerance + (StandardErrors * error ?? (isSampled ? double.PositiveInfinity : 0));
        if (Math.Abs(reading.LogZ - trial.Truth.LogZ ?? 0) > Allowed(reading.Solution?.LogZStandardError))
        {
            return Invariant($"log Z is {reading.LogZ:g10}, and the truth is {trial.Truth.LogZ:g10}.");
        }

        foreach ((string name, Belief belief) in reading.Beliefs)
        {
            double[] truth = trial.Truth.Beliefs.GetValueOrDefault(name)?.Values ?? [];
            if (belief.Values.Zip(truth)
                .Where((pair, state) => Math.Abs(pair.First - pair.Second) > Allowed(belief.Errors?[state])).Any())
            {
                return $"The belief for {name} is [{Show(belief.Values)}], and the truth is [{Show(truth)}].";
            }
        }

        return null;
    }

    private string? FindFalselyFeasible(Trial trial, Reading reading)
    {
        bool mustNotice = trial.IsPlainlyInfeasible || solver.IsExact || reading.Solution is { IsExact: true };
        return reading.Solution?.Status switch
        {
            SolveStatus.Infeasible => reading.LogZ is null ? null : "An infeasible answer must have a null log Z.",
            var status when mustNotice => $"Z is zero, but the status is {status} and not {SolveStatus.Infeasible}.",
            _ => FindMalformed(trial, reading),
        };
    }

    private string? FindUnrepeatable(Trial trial, Reading first)
    {
        static double[] Figures(Reading reading) =>
            [reading.LogZ ?? 0, .. reading.Beliefs.Values.SelectMany(belief => belief.Values)];
        int[] threadCounts = [1, 2];
        return threadCounts.Where(threads =>
            !Figures(Solve(trial, new SolverContext { Threads = threads })).SequenceEqual(Figures(first)))
            .Select(threads => Invariant($"With the same seed, a second solve on {threads} thread(s) gave another answer."))
            .FirstOrDefault();
    }

    private CheckResult Check(
        string name, Func<TrialSet, Trial[]> trialsOf, Judge judge, Func<Trial, Reading, bool>? applies = null)
    {
        int judged = 0;
        foreach (Trial trial in isStuck ? [] : sets.SelectMany(trialsOf))
        {
            string? fault;
            try
            {
                Reading reading = Solve(trial, new SolverContext());
                bool isJudged = reading.Solution?.Status != SolveStatus.Unsupported && applies?.Invoke(trial, reading) != false;
                fault = isJudged ? judge(trial, reading) : null;
                judged += isJudged ? 1 : 0;
            }
            catch (Exception error)
            {
                fault = error is TimeoutException ? error.Message : $"It threw {error.GetType().Name}: {error.Message}";
            }

            if (fault is not null)
            {
                return new CheckResult(name, CheckOutcome.Failed, $"{fault}\n{trial.Describe()}");
            }
        }

        string reason = isStuck ? "An earlier solve never ended." : "It declines these models, or claims nothing about them.";
        return judged > 0 ? new CheckResult(name, CheckOutcome.Passed) : new CheckResult(name, CheckOutcome.Skipped, reason);
    }

    private CheckResult CheckCancellation()
    {
        const string Name = "cancellation";
        foreach (Trial trial in isStuck ? [] : sets.Select(set => set.Hard))
        {
            using var deadline = new CancellationTokenSource(TimeSpan.FromMilliseconds(100));
            Task<Reading> solve = Start(trial, new SolverContext { Cancellation = deadline.Token });
            string? fault = Task.WaitAny([solve], TimeToStop) < 0
                ? Invariant($"It was still running {TimeToStop.TotalSeconds} s after it was asked to stop. Look at context.Cancellation in long loops.")
                : solve.Exception?.GetBaseException() is { } error and not OperationCanceledException
                    ? $"It threw {error.GetType().Name}: {error.Message}"
                    : null;
            if (fault is not null)
            {
                return new CheckResult(Name, CheckOutcome.Failed, $"{fault}\n{trial.Describe()}");
            }
        }

        return new CheckResult(Name, isStuck ? CheckOutcome.Skipped : CheckOutcome.Passed);
    }

    private Reading Solve(Trial trial, SolverContext context)
    {
        using var deadline = new CancellationTokenSource(Patience);
        Task<Reading> solve = Start(trial, context with { Cancellation = deadline.Token });
        isStuck = Task.WaitAny([solve], Patience + TimeToStop) < 0;
        return isStuck
            ? throw new TimeoutException("It did not return on a tiny model, even when asked to stop.")
            : solve.GetAwaiter().GetResult();
    }

    /// <summary>On a background thread of its own, which a solver that hangs may keep.</summary>
    private Task<Reading> Start(Trial trial, SolverContext context) =>
        Task.Factory.StartNew(
            () => trial.Solve(solver, settings, context),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
}
