using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// Spends the effort in rounds. Each makes larger mini-buckets than the last, tightens their bound and samples from it. The last
/// round is the largest that leaves time to sample, and takes all that is left.
/// </summary>
internal sealed class Rounds(
    PrunedGraph graph, int? givenSize, int sweeps, double tolerance, Effort effort, SolverContext context)
{
    private const double FirstSize = 256;

    // A round takes about this many times the work of the one before, and never less than the small work.
    private const double Growth = 8;
    private const double SmallWork = 2e7;

    // An estimate that meets its targets may have this much for the search for missed weight, however little is left.
    private const double SearchWork = 1e9;

    // The most that a round's tables may take of the memory, and of the effort that is left. Sampling needs the rest.
    private const double TableShare = 0.65;
    private const double TighteningShare = 0.4;

    private readonly Estimate estimate = new(graph, tolerance, context);
    private readonly Orders orders = new(graph, effort, context);

    /// <summary>Is called after each batch of passes.</summary>
    public required Action OnAnswer { get; init; }

    public FactorGraphSolution Run()
    {
        try
        {
            return Improve() ?? estimate.ToSolution();
        }
        catch (OperationCanceledException) when (double.IsFinite(estimate.Upper))
        {
            return estimate.ToSolution() with { Status = SolveStatus.Timeout };
        }
        catch (OutOfMemoryException) when (double.IsFinite(estimate.Upper))
        {
            return estimate.ToSolution();
        }
    }

    /// <summary>Returns the answer if it is certain, or a refusal.</summary>
    private FactorGraphSolution? Improve()
    {
        Stage? stage = First();
        if (stage is null)
        {
            string need = $"at least {MemoryText.FormatBytes(Bound.BytesOf(Build(1).Tree, goesBack: true))}";
            string message = MemoryText.Explain("The factors alone, with their zeros,", need, context);
            return new FactorGraphSolution { Status = SolveStatus.OutOfMemory, Message = message };
        }

        for (int round = 0; stage is not null; round++)
        {
            if (stage.Bytes > 0.1 * context.MemoryBudgetBytes)
            {
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            }

            (FactorGraphSolution? certain, stage) = Play(stage, round);
            if (certain is not null)
            {
                return certain;
            }
        }

        return null;
    }

    private (FactorGraphSolution? Certain, Stage? Next) Play(Stage stage, int round)
    {
        var bound = new Bound(graph, stage.Tree, context);
        estimate.Diagnostics["size"] = stage.Tree.Parts.Select(part => stage.Tree.SizeOf(part.Scope)).DefaultIfEmpty().Max();
        Tighten(bound, stage);
        if (double.IsNegativeInfinity(bound.LogUpper))
        {
            return (PrunedGraph.Infeasible, null);
        }

        if (!stage.Tree.IsSplit)
        {
            return (Exactly(bound), null);
        }

        double share = Math.Min(Math.Max(stage.Work / 2, SmallWork), effort.Left);
        Stage? next = givenSize is null ? Next(stage, after: share) : null;
        double free = context.MemoryBudgetBytes - (1.15 * stage.Bytes);
        double passWork = next is null ? effort.Left / (1.3 * Sampling.PassesWanted) : share / 8;
        var sampling = new Sampling(bound, passWork, free, round, context);
        double spent = 0;
        double Shortfall() => estimate.Trust?.Shortfall ?? double.PositiveInfinity;
        bool IsWorthGoingOn() => next is null || spent < share
            || spent * Math.Max(Shortfall(), (double)Sampling.PassesWanted / sampling.Mean.Count) < spent + next.Work;
        bool GoesOn() => !estimate.IsDone && (effort.Left > sampling.Work || (round, spent) == (0, 0)) && IsWorthGoingOn();
        if (GoesOn())
        {
            sampling.Run(() =>
            {
                effort.Spend(sampling.Work);
                spent += sampling.Work;
                estimate.Add(sampling);
                OnAnswer();
                bool hasRoom = effort.Left > SearchWork;
                if (estimate.Trust is { AwaitsSearch: true } && (Shortfall() <= 1 || (next is null && hasRoom)))
                {
                    estimate.LookForMissedWeight(hasRoom ? effort : new Effort(context, SearchWork / Effort.StepsPerSecond));
                }

                return GoesOn();
            });
        }

        return (null, estimate.IsDone || next?.Work > effort.Left ? null : next);
    }

    private void Tighten(Bound bound, Stage stage)
    {
        double work = Bound.WorkOf(stage.Tree);
        for (int sweep = 0; sweep < stage.Sweeps && (sweep == 0 || effort.Left > 3 * work); sweep++)
        {
            if (sweep > 0)
            {
                bound.Backward();
                estimate.Beliefs = bound.Marginals();
                effort.Spend(work);
            }

            bound.Forward();
            effort.Spend(work);
            if (double.IsNegativeInfinity(bound.LogUpper))
            {
                return;
            }

            estimate.AddBound(bound.LogUpper);
        }
    }

    private FactorGraphSolution Exactly(Bound bound)
    {
        var solution = new FactorGraphSolution
        {
            Status = SolveStatus.Converged,
            IsExact = true,
            LogZ = bound.LogUpper,
            LogZLower = bound.LogUpper,
            LogZUpper = bound.LogUpper,
            Iterations = 1,
            Diagnostics = estimate.Diagnostics,
        };
        if ((context.Wanted & (Answers.Marginals | Answers.FactorMarginals)) == 0)
        {
            return solution;
        }

        bound.Backward();
        (Ragged<double> variables, Ragged<double> factors) = bound.Marginals();
        return solution with
        {
            Marginals = graph.RestoreMarginals(variables),
            FactorMarginals = context.Wanted.HasFlag(Answers.FactorMarginals)
                ? graph.RestoreFactorMarginals(variables, factors)
                : null,
        };
    }

    private Stage Build(double size)
    {
        var tree = new MiniBucketTree(graph, orders.Best, size);
        effort.Spend(1000.0 * (graph.FactorCount + tree.Parts.Count()));
        double passes = tree.IsSplit ? (2 * sweeps) - 1 : 2;
        return new Stage(
            tree, size, tree.IsSplit ? sweeps : 1, passes * Bound.WorkOf(tree), Bound.BytesOf(tree, goesBack: passes > 1));
    }

    private bool Fits(Stage stage) => stage.Bytes <= (stage.Tree.IsSplit ? TableShare : 0.85) * context.MemoryBudgetBytes;

    private Stage? First()
    {
        if (givenSize is null && orders.Cost < SmallWork && Build(double.PositiveInfinity) is var whole && Fits(whole))
        {
            return whole;
        }

        double[] sizes = givenSize is { } size ? [size] : [FirstSize, 1];
        return sizes.Select(Build).FirstOrDefault(Fits);
    }

    /// <summary>The next round, or null if none would be enough better than this one.</summary>
    private Stage? Next(Stage stage, double after)
    {
        const double OrderShare = 0.4;
        orders.Improve(Math.Min(OrderShare * stage.Work, 0.02 * effort.Left));
        double left = effort.Left - after;
        double wanted = Growth * Math.Max(stage.Work, SmallWork);
        Stage? best = null;
        for (double size = 4 * stage.Size; best?.Tree.IsSplit != false; size *= 2)
        {
            Stage next = Build(size);
            if (!Fits(next) || next.Work > (next.Tree.IsSplit ? TighteningShare : 0.7) * left)
            {
                break;
            }

            // A round that would be the last but one is passed over, if it would leave too little for a larger one.
            best = next;
            if (next.Work > wanted && Growth * next.Work < TighteningShare * left && orders.Cost > next.Work)
            {
                break;
            }
        }

        return best;
    }

    private sealed record Stage(MiniBucketTree Tree, double Size, int Sweeps, double Work, double Bytes);
}
