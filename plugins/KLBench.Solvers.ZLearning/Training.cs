using KLBench.Inference;
using static System.FormattableString;

namespace KLBench.Solvers.ZLearning;

/// <summary>
/// Rounds of episodes, each a little longer than the last, with a check after each. Half of the moves are on paths from the
/// start, and half on short ones from states picked at random, so that a poor early policy hides nothing.
/// </summary>
internal sealed class Training(Learner learner, double tolerance, Effort effort, SolverContext context)
{
    private const int FirstRound = 100;
    private const double Growth = 1.15;
    private const int ShortEpisode = 10;
    private const int LongEpisode = 1000;
    private const int MovesBetweenLooks = 4096;

    // In nanoseconds, roughly.
    private const double MoveWork = 50;
    private const double ArcWork = 10;

    private readonly StateTable table = learner.Table;
    private int fromStart;
    private int episodeMoves;
    private string? stop;

    public ChainSolution Run()
    {
        bool wantsAll = context.Wanted.HasFlag(Answers.FullPolicy) && learner.Horizon != OpenHorizon.Average;
        for (long key = 0; wantsAll && key < table.States.Count && table.Bytes < context.MemoryBudgetBytes; key++)
        {
            table.Add(key);
        }

        (double Cost, double Error) estimate = (double.PositiveInfinity, double.PositiveInfinity);
        for (double moves = FirstRound; stop is null && !(estimate.Error <= tolerance); moves *= Growth)
        {
            Walk((long)moves);
            estimate = Check();
            double? logZ = double.IsFinite(estimate.Cost) && !learner.HasMetGain ? 0 - estimate.Cost : null;
            context.Trace?.Invoke(new TracePoint(Iterations(), estimate.Error) { LogZ = logZ });
            stop = learner.HasMetGain ? "" : stop;
        }

        return Conclude(estimate.Cost, estimate.Error);
    }

    private int Iterations() => (int)Math.Min(int.MaxValue, learner.Moves);

    private void Walk(long moves)
    {
        for (long done = 0; done < moves && stop is null; done += MovesBetweenLooks)
        {
            (long before, long arcs) = (learner.Moves, learner.Arcs);
            while (learner.Moves - before < Math.Min(MovesBetweenLooks, moves - done))
            {
                for (int state = learner.AnyState(), move = 0; move < ShortEpisode; move++)
                {
                    state = state < 0 ? learner.AnyState() : state;
                    state = learner.Step(state, isFromStart: false);
                    StepFromStart();
                }
            }

            effort.Spend((MoveWork * (learner.Moves - before)) + (ArcWork * (learner.Arcs - arcs)));
            stop = context.Cancellation.IsCancellationRequested || effort.Left <= 0 ? "Its effort is spent"
                : 2 * table.Bytes > context.MemoryBudgetBytes ? "Its table has filled the memory"
                : null;
        }
    }

    private void StepFromStart()
    {
        episodeMoves++;
        fromStart = learner.Step(fromStart, isFromStart: true);
        double longest = learner.Horizon == OpenHorizon.FirstExit ? Math.Max(LongEpisode, 100.0 * table.Count) : LongEpisode;
        if (fromStart < 0 || episodeMoves >= longest)
        {
            (fromStart, episodeMoves) = (0, 0);
        }
    }

    /// <summary>The cost, and an estimate of its error from how far each state is from meeting its equation.</summary>
    private (double Cost, double Error) Check()
    {
        (double least, double most) = (double.PositiveInfinity, double.NegativeInfinity);
        for (int state = 0; state < table.Count; state++)
        {
            double residual = table.IsExpanded(state) ? learner.Residual(state) : double.PositiveInfinity;
            (least, most) = double.IsNaN(residual) ? (least, most) : (Math.Min(least, residual), Math.Max(most, residual));
        }

        double cost = learner.CostToGo(0);
        double largest = least > most ? 0 : Math.Max(-least, most);
        return learner.Horizon switch
        {
            OpenHorizon.FirstExit => (cost, largest == 0 ? 0 : largest * learner.BoundLength()),
            OpenHorizon.Discounted => (cost, largest / (1 - table.States.Discount)),
            _ when least > most => (double.PositiveInfinity, 0),
            _ => (learner.Average, Math.Max(most - learner.Average, learner.Average - least)),
        };
    }

    private ChainSolution Conclude(double cost, double error)
    {
        if (learner.HasMetGain)
        {
            const string Cause = "A state before the goal has a negative cost, so the sum may diverge unseen.";
            return new ChainSolution { Status = SolveStatus.Unsupported, Message = Cause };
        }

        bool isConverged = error <= tolerance;
        var solution = new ChainSolution
        {
            Status = isConverged ? SolveStatus.Converged
                : context.Cancellation.IsCancellationRequested ? SolveStatus.Timeout : SolveStatus.NotConverged,
            Message = isConverged ? null
                : !double.IsFinite(cost) ? $"{stop}, and it has found no path of positive weight."
                : !double.IsFinite(error) ? $"{stop}, and it cannot yet say how large its error is."
                : Invariant($"{stop}, and the error may be {error:g2} nats; the tolerance is {tolerance:g}."),
            Iterations = Iterations(),
            Diagnostics = new Dictionary<string, double> { ["storedStates"] = table.Count },
        };
        if (!double.IsFinite(cost))
        {
            // Every state within reach has been tried, and meets its equation.
            const string Cause = "No path from the start has any weight.";
            return isConverged ? solution with { Status = SolveStatus.Infeasible, Message = Cause } : solution;
        }

        double origin = learner.Horizon == OpenHorizon.Average ? learner.CostToGo(0) : 0;
        double ValueOf(long key) => table.Find(key) is int state and >= 0 ? learner.CostToGo(state) - origin : double.NaN;
        return solution with { LogZ = 0 - cost, Policy = new ValuePolicy(table.States.Chain, ValueOf) };
    }
}
