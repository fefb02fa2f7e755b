using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>
/// Holds a claim of exactness to models that are large enough to switch on a solver's blocks, threads and shortcuts.
/// A solver may decline any of them, by its status or by running out of time or memory.
/// </summary>
internal sealed class LargeModelCheck(ISolver solver, SolverRunner runner)
{
    private const string Name = "large models";
    private const long MostBytes = 1L << 30;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly AnswerFaults answers = new(solver);
    private readonly AssignmentFaults assignments = new(solver);

    public CheckResult Run(IEnumerable<TrialSet> sets)
    {
        if (runner.IsStuck)
        {
            return new CheckResult(Name, CheckOutcome.Skipped, "An earlier solve never ended.");
        }

        int offered = 0;
        int answered = 0;
        foreach (TrialSet set in sets)
        {
            // One solve that runs out of time shows that the rest would only cost as much again.
            bool isTooSlow = false;
            foreach (Trial trial in set.Large.Where(IsClaimed))
            {
                offered++;
                Verdict verdict = isTooSlow || runner.IsStuck ? Verdict.TooSlow : Try(trial);
                if (verdict.Fault is { } fault)
                {
                    return new CheckResult(Name, CheckOutcome.Failed, $"{fault}\n{trial.Describe()}");
                }

                isTooSlow = verdict.IsTooSlow;
                answered += verdict.IsAnswered ? 1 : 0;
            }
        }

        string detail = answered < offered ? Invariant($"It answered {answered} of {offered}.") : "";
        return answered == 0
            ? new CheckResult(Name, CheckOutcome.Skipped, "It declines these models, or claims nothing about them.")
            : new CheckResult(Name, CheckOutcome.Passed, detail);
    }

    private bool IsClaimed(Trial trial) =>
        solver.IsExact || runner.HasClaimedExactness || (trial.IsTree && solver.IsExactOnTrees);

    private Verdict Try(Trial trial)
    {
        Verdict first = Try(trial, threads: 1);
        if (first is not { IsAnswered: true, Fault: null })
        {
            return first;
        }

        Verdict second = Try(trial, threads: 2);
        return second with { IsAnswered = true, Fault = second.Fault is null ? null : $"On two threads: {second.Fault}" };
    }

    private Verdict Try(Trial trial, int threads)
    {
        var usual = new SolverContext();
        SolverContext context = usual with
        {
            Threads = threads,
            MemoryBudgetBytes = Math.Min(usual.MemoryBudgetBytes, MostBytes),
            Wanted = usual.Wanted | (solver.Answers & (Answers.MostProbable | Answers.Samples)),
        };
        try
        {
            return Judge(trial, runner.Solve(trial, context, Patience));
        }
        catch (OutOfMemoryException)
        {
            return Verdict.Declined;
        }
        catch (Exception error) when (error.GetBaseException() is OperationCanceledException)
        {
            return Verdict.TooSlow;
        }
        catch (TimeoutException) when (threads == 1)
        {
            // Stopping has a check of its own. On two threads this is a fault, since one thread sufficed.
            return Verdict.TooSlow;
        }
        catch (Exception error)
        {
            return new Verdict { Fault = SolverRunner.Explain(error) };
        }
    }

    private Verdict Judge(Trial trial, Reading reading)
    {
        bool isClaimed = assignments.IsExact(reading.Solution) || (trial.IsTree && solver.IsExactOnTrees);
        return reading.Solution?.Status switch
        {
            SolveStatus.Converged when isClaimed => new Verdict { IsAnswered = true, Fault = FindFault(trial, reading) },
            SolveStatus.Timeout => Verdict.TooSlow,
            SolveStatus.Infeasible => new Verdict { Fault = "It says infeasible, but Z is not zero." },
            SolveStatus.Crashed => new Verdict { Fault = $"It ended with {SolveStatus.Crashed}. {reading.Solution.Message}" },
            _ => runner.WasAskedToStop ? Verdict.TooSlow : Verdict.Declined,
        };
    }

    /// <summary>Of a large model a solver may give log Z alone. Whatever else it gives must be right.</summary>
    private string? FindFault(Trial trial, Reading reading)
    {
        if (reading.LogZ is null && solver.Answers.HasFlag(Answers.LogZ))
        {
            return $"It converged without {Answers.LogZ}, which it declares.";
        }

        return AnswerFaults.FindMalformed(trial, reading)
            ?? answers.FindWrong(trial, reading)
            ?? assignments.FindInMostProbable(trial, reading)
            ?? AssignmentFaults.FindInSamples(trial, reading);
    }

    private sealed record Verdict
    {
        public static Verdict Declined { get; } = new();

        public static Verdict TooSlow { get; } = new() { IsTooSlow = true };

        public bool IsAnswered { get; init; }

        public bool IsTooSlow { get; init; }

        public string? Fault { get; init; }
    }
}
