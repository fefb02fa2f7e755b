using KLBench.Inference;
using static System.FormattableString;

namespace KLBench.Solvers.ZLearning;

/// <summary>
/// Rounds of episodes, each a little longer than the last, with a check after each. Half of the moves are on paths from the
/// start, and half on short ones from states picked at random, so that a poor early policy hides nothing.
/// </summary>
internal sealed class Training(Learner learner, bool wantsAll, double tolerance, Effort effort, SolverContext context)
{
    private const int FirstRound = 100;
    private const double Growth = 1.15;
    private const int ShortEpisode = 10;
    private const int LongEpisode = 1000;
    private const int MovesBetweenLooks = 4096;

    // In nanoseconds, roughly.
    private const double MoveWork = 50;
    private const double ArcWork = 10;
    private const double SweptArcWork = 2;

    // The sweeps that a check may make, for each move that the round has made in the mean state.
    private const double SweepsPerMove = 4;

    // No tolerance is finer than this, relative to log Z.
    private const double Rounding = 2e-10;

    private readonly StateTable table = learner.Table;
    private readonly Bounds bounds = new(learner, wantsAll);
    private bool isHopeless;
    private int fromStart;
    private int episodeMoves;
    private string? stop;

    public ChainSolution Run()
    {
        // The average cost is defined on the states that the start can reach, and no others.
        bool addsAll = bounds.CoversAll && learner.Horizon != OpenHorizon.Average;
        for (long key = 0; addsAll && key < table.States.Count && table.Bytes < context.MemoryBudgetBytes; key++)
        {
            table.Add(key);
        }

        for (double moves = FirstRound; ; moves *= Growth)
        {
            Walk((long)moves);
            if (learner.HasMetGain)
            {
                const string Cause = "A state before the goal has a negative cost, so the sum may diverge unseen.";
                return new ChainSolution { Status = SolveStatus.Unsupported, Message = Cause };
            }

            Trust trust = Check(moves);
            double? logZ = double.IsFinite(trust.LogZ) ? trust.LogZ : null;
            context.Trace?.Invoke(new TracePoint(Iterations(), trust.Upper - trust.Lower) { LogZ = logZ });
            if (stop is not null || isHopeless || trust.Doubt is null)
            {
                return Conclude(trust);
            }
        }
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

    /// <summary>A learner makes no independent passes, so only its bounds can earn it any trust.</summary>
    private Trust Check(double moves)
    {
        long arcs = bounds.Arcs;
        Bracket bracket = bounds.Find(sweeps: 1 + (long)(SweepsPerMove * moves / table.Count));
        effort.Spend(SweptArcWork * (bounds.Arcs - arcs));
        double start = learner.CostToGo(0);
        double logZ = 0 - (learner.Horizon == OpenHorizon.Average && double.IsFinite(start) ? learner.Average : start);
        isHopeless = double.IsInfinity(logZ) && bracket != Bracket.Unknown;
        double width = bracket.Below + bracket.Above;
        return new Trust(logZ, Error: double.PositiveInfinity, Passes: 1)
        {
            Lower = logZ - bracket.Below,
            Upper = double.IsFinite(logZ) ? logZ + bracket.Above : double.PositiveInfinity,
            Flaw = !double.IsFinite(logZ) ? "It has found no path of positive weight."
                : !double.IsFinite(width) ? "It cannot yet bound its error."
                : Invariant($"Its bounds on log Z are {width:g2} nats apart."),
            Tolerance = Math.Max(tolerance, Rounding * (1 + Math.Abs(logZ))),
            Targets = [("the cost to go", bracket.Elsewhere, Trust.Negligible)],
        };
    }

    private ChainSolution Conclude(Trust trust)
    {
        var solution = new ChainSolution
        {
            Status = SolveStatus.Infeasible,
            Message = "No path from the start has any weight.",
            Iterations = Iterations(),
            Diagnostics = new Dictionary<string, double> { ["storedStates"] = table.Count },
        };
        if (isHopeless)
        {
            return solution;
        }

        double origin = learner.Horizon == OpenHorizon.Average ? learner.CostToGo(0) : 0;
        double ValueOf(long key) => table.Find(key) is int state and >= 0 ? learner.CostToGo(state) - origin : double.NaN;
        solution = trust.Judge(solution) with
        {
            Policy = double.IsFinite(trust.LogZ) ? new ValuePolicy(table.States.Chain, ValueOf) : null,
        };
        bool isUnbalanced = trust.StandardError is not null && trust.Targets.Any(target => double.IsInfinity(target.Error));
        return trust.Doubt is null ? solution : solution with
        {
            Status = context.Cancellation.IsCancellationRequested ? SolveStatus.Timeout : solution.Status,
            Message = $"{stop}. {(isUnbalanced ? "It cannot yet bound the error of its policy." : trust.Doubt)}",
        };
    }
}
