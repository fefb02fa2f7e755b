using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.JunctionTree;

/// <summary>
/// The marginals of a graph that is narrow only once it is simplified. It is simplified around some of the variables at a time,
/// and those are halved until their tree is small. In a Bayesian network, a piece is their ancestors and those of the evidence.
/// </summary>
/// <param name="query">Asks for marginals.</param>
/// <param name="smallTree">The entries of a tree that is not worth halving.</param>
/// <param name="effort">For all pieces together.</param>
internal sealed class Pieces(Query query, double smallTree, Effort effort)
{
    private const double StepsPerTable = 10_000;
    private const double StepsPerEntry = 50;

    public int Count { get; private set; }

    private CancellationToken Cancellation => query.Context.Cancellation;

    /// <summary>Null if they would take too much.</summary>
    public IReadOnlyList<double[]>? Marginals(PrunedGraph graph)
    {
        // Variables that are close in the elimination tree need much the same piece.
        int[][] neighbours = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Neighbours)];
        return Within(graph, new EliminationTree(neighbours, graph.MinFillOrder(Cancellation)).PostOrder());
    }

    /// <summary>Rows for the variables of the unpruned graph, of which only the wanted and the fixed ones are filled.</summary>
    private double[][]? Within(PrunedGraph graph, int[] wanted)
    {
        Ragged<double> marginals = graph.Unary.Like<double>();
        foreach (int[] half in wanted.Chunk(Math.Max(1, (wanted.Length + 1) / 2)))
        {
            effort.Spend((StepsPerTable * graph.FactorCount) + (StepsPerEntry * graph.LogWeights.Values.Length));
            (FactorGraph piece, int[] kept) = Simplifier.Simplify(graph, half, Cancellation);
            if (Solve(piece, kept) is not { } rows)
            {
                return null;
            }

            foreach ((int variable, int number) in half.Zip(kept))
            {
                rows[number].CopyTo(marginals[variable]);
            }
        }

        return graph.RestoreMarginals(marginals);
    }

    private IReadOnlyList<double[]>? Solve(FactorGraph piece, int[] wanted)
    {
        if (effort.Left <= 0 || PrunedGraph.Create(piece, Cancellation) is not { } pruned)
        {
            return null;
        }

        var orders = new MinFillSearch(pruned, stream: 1, query.Context);
        orders.Run();
        effort.Spend(orders.Work);
        if (orders.BestCost > smallTree && wanted.Length > 1)
        {
            return Within(pruned, [.. wanted.Select(pruned.VariableOf).Where(variable => variable >= 0)]);
        }

        Count++;
        effort.Spend(Plan.StepsPerEntry * orders.BestCost);
        if (effort.Left <= 0)
        {
            return null;
        }

        Plan plan = new Planner(new Leaves(pruned), orders.BestOrder, Cancellation).Build(double.PositiveInfinity);
        return JunctionTreeSolver.Attempt(plan, query).Marginals;
    }
}
