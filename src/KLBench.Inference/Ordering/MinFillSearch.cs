using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Restarts of min-fill and weighted min-fill in turn, with varying noise, and the best order so far.</summary>
public sealed class MinFillSearch
{
    /// <summary>No restart brings a tree of this many entries within any machine's memory.</summary>
    public const double HopelessCost = 1e20;

    private static readonly double[] Noises = [0, 0.1, 0.3, 0.6, 1];

    private readonly InteractionGraph graph;
    private readonly SolverContext context;
    private readonly SeededRandom random;
    private readonly List<MinFill> heuristics = [];
    private readonly int heuristicCount;
    private int count;

    public MinFillSearch(PrunedGraph graph, int stream, SolverContext context)
        : this(new InteractionGraph(graph), stream, context)
    {
    }

    /// <summary>A search that gives an order however wide the graph is.</summary>
    public MinFillSearch(int[][] neighbours, int[] sizes, int stream, SolverContext context)
        : this(new InteractionGraph(neighbours, sizes), stream, context) => BestCost = double.PositiveInfinity;

    private MinFillSearch(InteractionGraph graph, int stream, SolverContext context)
    {
        this.graph = graph;
        this.context = context;
        random = new SeededRandom(context.Seed, stream);
        heuristicCount = graph.Sizes.Distinct().Count() > 1 ? 2 : 1;
    }

    /// <summary>Empty while every run has been hopeless.</summary>
    public int[] BestOrder { get; private set; } = [];

    /// <summary>The summed size of the best order's cliques.</summary>
    public double BestCost { get; private set; } = HopelessCost;

    /// <summary>The effort so far, which is the same on every machine.</summary>
    public double Work => heuristics.Sum(heuristic => (double)heuristic.Work) + count;

    public int Runs => count;

    /// <summary>A breadth-first order, which beats min-fill on grids and long strips.</summary>
    public int[] BreadthFirstOrder() => graph.Sweep();

    /// <summary>A search that goes on from the same best order with other random numbers.</summary>
    public MinFillSearch Fork(int stream) =>
        new(graph, stream, context) { BestOrder = BestOrder, BestCost = BestCost, count = 2 };

    /// <summary>One more restart.</summary>
    public void Run()
    {
        (int round, int heuristic) = Math.DivRem(count, heuristicCount);
        count++;
        while (heuristics.Count <= heuristic)
        {
            heuristics.Add(new MinFill(graph, isWeighted: heuristics.Count == 1, context.Cancellation));
        }

        double? costToBeat = double.IsFinite(BestCost) || BestOrder.Length > 0 ? BestCost : null;
        if (heuristics[heuristic].Run(Noises[round % Noises.Length], costToBeat, random) is { } found)
        {
            (BestOrder, BestCost) = found;
        }
    }
}
