using System.Diagnostics;

namespace KLBench.Testing;

/// <summary>
/// Holds stated bounds to the truth. The runner judges those of every solve. This adds the solves in which a bound is
/// most easily wrong: those that are stopped early, are short of time, or are large.
/// </summary>
internal sealed class BoundCheck(SolverRunner runner)
{
    private const string Name = "bounds";
    private const long MostBytes = 1L << 30;

    private static readonly TimeSpan TimeForLargeModel = TimeSpan.FromSeconds(1);

    /// <summary>Null for a solver that states no bound.</summary>
    public CheckResult? Run(IReadOnlyList<TrialSet> sets)
    {
        Trial[] small = [.. sets.SelectMany(set => set.Small)];

        // Every solver gets these, since one may state bounds only when it cannot finish.
        string? failure = Try(small, trial => StopAfter(trial, points: 0))
            ?? Try(small, trial => runner.Solve(trial, new SolverContext { TimeLeft = () => TimeSpan.Zero }));
        if (!runner.HasStatedBounds)
        {
            return null;
        }

        failure ??= Try(small, trial => StopAfter(trial, points: 1))
            ?? Try(small, trial => StopAfter(trial, points: 3))
            ?? Try(sets.SelectMany(set => set.Large), SolveLarge);
        if ((runner.BoundFault ?? failure) is { } fault)
        {
            return new CheckResult(Name, CheckOutcome.Failed, fault);
        }

        // The contract allows such an estimate, since the harness mends it.
        string note = runner.StrayEstimate is { } stray ? $"{stray} The harness moves such an estimate to the bound." : "";
        return runner.IsStuck
            ? new CheckResult(Name, CheckOutcome.Skipped, "An earlier solve never ended.")
            : new CheckResult(Name, CheckOutcome.Passed, note);
    }

    /// <summary>Solves each trial until a bound is wrong. Returns the fault of a solve that threw.</summary>
    private string? Try(IEnumerable<Trial> trials, Action<Trial> solve)
    {
        foreach (Trial trial in trials.TakeWhile(_ => !runner.IsStuck && runner.BoundFault is null))
        {
            try
            {
                solve(trial);
            }
            catch (Exception error) when (error.GetBaseException() is OperationCanceledException or OutOfMemoryException)
            {
                // It may give up. What it traced until then has been judged.
            }
            catch (Exception error)
            {
                return $"{SolverRunner.Explain(error)}\n{trial.Describe()}";
            }
        }

        return null;
    }

    private void StopAfter(Trial trial, int points)
    {
        using var stop = new CancellationTokenSource();
        int traced = 0;
        void Count(TracePoint _)
        {
            if (Interlocked.Increment(ref traced) == points)
            {
                stop.Cancel();
            }
        }

        if (points == 0)
        {
            stop.Cancel();
        }

        runner.Solve(trial, new SolverContext { Cancellation = stop.Token, Trace = Count });
    }

    private void SolveLarge(Trial trial)
    {
        var clock = Stopwatch.StartNew();
        var usual = new SolverContext();
        SolverContext context = usual with
        {
            MemoryBudgetBytes = Math.Min(usual.MemoryBudgetBytes, MostBytes),
            TimeLeft = () => TimeSpan.FromTicks(Math.Max(0, (TimeForLargeModel - clock.Elapsed).Ticks)),
        };
        runner.Solve(trial, context, TimeForLargeModel);
    }
}
