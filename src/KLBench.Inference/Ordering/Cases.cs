using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Splits a wide graph into cases by clamping variables. Without zeros that never saves work. With them, a clamp can
/// fix many other variables, so that the cases together are far cheaper than the whole.
/// </summary>
public sealed class Cases(SolverContext context)
{
    /// <summary>Splitting is for graphs whose best tree has more dense entries than this.</summary>
    public const double WideCost = 4e9;

    /// <summary>The most work that goes into finding a split.</summary>
    public const double MostWork = 4e8;

    private const double AffordableCost = 1e8;
    private const double CheapCost = 1e6;
    private const double HopelessCost = 1e20;
    private const int CandidatesTried = 12;
    private const int MostStates = 4;

    private readonly SeededRandom random = new(context.Seed, stream: 2);
    private double work;

    /// <summary>Graphs whose Zs sum to this one's, or null if no split that was found costs less than a limit.</summary>
    public List<FactorGraph>? Split(FactorGraph graph, double costToBeat)
    {
        var open = new PriorityQueue<Case, double>(Measure(graph).Select(whole => (whole, -whole.Cost)));
        var closed = new List<Case>();
        while (work < MostWork && open.TryPeek(out Case? widest, out _) && widest.Cost is > CheapCost and < HopelessCost)
        {
            open.Dequeue();
            Case[]? parts = widest.Candidates.Select(variable => Branch(widest.Graph, variable)).MinBy(TotalCost);

            // A case that is still too wide is split even at a loss, since the gain may come a clamp or two later.
            double allowedLoss = widest.Cost > AffordableCost ? 2 : 1;
            if (parts is not null && TotalCost(parts) < allowedLoss * widest.Cost)
            {
                open.EnqueueRange(parts.Select(part => (part, -part.Cost)));
            }
            else
            {
                closed.Add(widest);
            }
        }

        closed.AddRange(open.UnorderedItems.Select(item => item.Element));
        return closed.Count != 1 && TotalCost(closed) < costToBeat ? [.. closed.Select(part => part.Graph)] : null;
    }

    private static double TotalCost(IEnumerable<Case> cases) => cases.Sum(part => part.Cost);

    private Case[] Branch(FactorGraph graph, int variable) =>
        [.. Enumerable.Range(0, graph.Sizes[variable]).SelectMany(state => Measure(graph.WithEvidence([(variable, state)])))];

    /// <summary>The case, or nothing if it is infeasible.</summary>
    private Case[] Measure(FactorGraph graph)
    {
        const int WorkPerEntry = 20;
        work += WorkPerEntry * graph.Factors.Sum(factor => (double)factor.Table.LogWeights.Length);
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } pruned)
        {
            return [];
        }

        var interactions = new InteractionGraph(pruned);
        var minFill = new MinFill(interactions, isWeighted: true, context.Cancellation);
        double cost = minFill.Run(noise: 0, HopelessCost, random)?.Cost ?? HopelessCost;
        work += minFill.Work;
        IEnumerable<int> candidates = Enumerable.Range(0, graph.Sizes.Count)
            .Where(variable => pruned.VariableOf(variable) >= 0 && graph.Sizes[variable] <= MostStates)
            .OrderByDescending(variable => interactions.Neighbours[pruned.VariableOf(variable)].Length);
        return [new Case(graph, cost, [.. candidates.Take(CandidatesTried)])];
    }

    private sealed record Case(FactorGraph Graph, double Cost, int[] Candidates);
}
