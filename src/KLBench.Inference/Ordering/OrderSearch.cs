using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Chooses the order of elimination. Restarts go on for a fixed share of the time that the best order so far would
/// take to evaluate. Effort is counted and not timed, so a seed always gives the same order.
/// </summary>
public sealed class OrderSearch(Leaves leaves, SolverContext context, CodePathLog log)
{
    private const double SearchShare = 0.125;

    // A few seconds. More rarely helps, and a model that cannot fit should be told so promptly.
    private const double MostWork = 5e8;

    // Restarts do not improve on the first min-fill order by more than this factor.
    private const double LargestGain = 1e4;

    // A tree that takes a fraction of a second even with every zero stored.
    private const double SafeWork = 1e8;

    /// <summary>The work of the largest tree that would be used, which bounds the search for it too.</summary>
    public double MostTreeWork { get; init; } = double.PositiveInfinity;

    /// <summary>The plans to try, best first.</summary>
    public IEnumerable<Plan> Plans()
    {
        var restarts = new MinFillSearch(leaves.Graph, stream: 1, context);
        restarts.Run();
        Plan? hinted = Hint() is { } hint ? MakePlan(hint, double.PositiveInfinity) : null;
        if (hinted is not null)
        {
            // The problem knows where its zeros are, whereas estimates of them can be out by orders of magnitude.
            Plan? rival = restarts.BestCost < Math.Min(SafeWork, hinted.EstimatedWork)
                ? MakePlan(restarts.BestOrder, SafeWork)
                : null;
            yield return rival is { IsComplete: true } && rival.EstimatedWork < hinted.EstimatedWork ? rival : hinted;
        }

        Plan best = FirstPlan(restarts);
        double firstCost = restarts.BestCost;
        bool canHelp = best.IsComplete && restarts.BestCost < LargestGain * best.DenseWork
            && best.EstimatedBytes < LargestGain * context.MemoryBudgetBytes
            && best.EstimatedWork < LargestGain * MostTreeWork;
        if (canHelp)
        {
            restarts = Continue(restarts, Math.Min(best.EstimatedWork, MostTreeWork));
        }

        bool hasImproved = restarts.BestCost < firstCost;
        Plan searched = hasImproved ? Better(best, restarts.BestOrder) : best;
        if (hinted is null || searched.EstimatedBytes < context.MemoryBudgetBytes)
        {
            yield return searched;
        }
    }

    /// <summary>The best of min-fill, a sweep and the graph's own order, unless planning costs more than the tree.</summary>
    private Plan FirstPlan(MinFillSearch restarts)
    {
        const double EntriesPerPlannedLeaf = 1000;
        if (restarts.BestCost < EntriesPerPlannedLeaf * leaves.Count)
        {
            return MakePlan(restarts.BestOrder, MinFillSearch.HopelessCost);
        }

        Plan best = MakePlan(restarts.BreadthFirstOrder(), Math.Min(MinFillSearch.HopelessCost, 4 * restarts.BestCost));
        best = Better(best, [.. Enumerable.Range(0, leaves.Graph.VariableCount)]);
        return Better(best, restarts.BestOrder);
    }

    /// <summary>A long search goes on in two lanes, however many threads there are. Returns the better lane.</summary>
    private MinFillSearch Continue(MinFillSearch first, double estimatedWork)
    {
        const double LongSearch = 1e6;
        double Allowance(MinFillSearch lane) => Math.Min(MostWork, SearchShare * Math.Min(estimatedWork, lane.BestCost));
        MinFillSearch[] lanes = Allowance(first) > LongSearch + (4 * first.Work) ? [first, first.Fork(stream: 4)] : [first];
        log.Note(CodePath.TwoSearchLanes, lanes.Length > 1);
        Threads.For(context, lanes.Length, lane =>
        {
            while (lanes.Length * lanes[lane].Work < Allowance(lanes[lane]))
            {
                lanes[lane].Run();
            }
        });
        return lanes.MinBy(lane => lane.BestCost) ?? first;
    }

    private Plan Better(Plan best, int[] order)
    {
        if (order.Length < leaves.Graph.VariableCount)
        {
            return best;
        }

        Plan plan = MakePlan(order, best.IsComplete ? Risk(best) : MinFillSearch.HopelessCost);
        return !best.IsComplete || (plan.IsComplete && Risk(plan) < Risk(best)) ? plan : best;
    }

    /// <summary>Midway, on a log scale, between the guess and the worst case.</summary>
    private static double Risk(Plan plan) => Math.Sqrt(plan.EstimatedWork * plan.DenseWork);

    private Plan MakePlan(int[] order, double workLimit) => new Planner(leaves, order, context.Cancellation).Build(workLimit);

    private int[]? Hint()
    {
        PrunedGraph graph = leaves.Graph;
        IEnumerable<int>? hinted = graph.Original.EliminationOrder?.Select(graph.VariableOf).Where(variable => variable >= 0);
        return hinted?.Union(Enumerable.Range(0, graph.VariableCount)).ToArray();
    }
}
