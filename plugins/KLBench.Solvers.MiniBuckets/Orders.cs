using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>The best order of elimination so far, and the search for a better one between rounds.</summary>
internal sealed class Orders
{
    private const double StepsPerWork = 2;

    private readonly int[][] neighbours;
    private readonly Effort effort;
    private readonly SolverContext context;
    private readonly MinFillSearch[] lanes;

    public Orders(PrunedGraph graph, Effort effort, SolverContext context)
    {
        this.effort = effort;
        this.context = context;
        neighbours = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Neighbours)];
        int[] sizes = [.. Enumerable.Range(0, graph.VariableCount).Select(graph.Size)];
        var first = new MinFillSearch(neighbours, sizes, stream: 1, context);
        first.Run();
        effort.Spend(StepsPerWork * first.Work);
        lanes = [first, first.Fork(stream: 4)];
        Adopt(first);
    }

    public int[] Best { get; private set; } = [];

    /// <summary>The summed size of the cliques of the best min-fill order.</summary>
    public double Cost { get; private set; }

    /// <summary>Restarts min-fill, in two lanes if each can have a restart, however many threads there are.</summary>
    public void Improve(double allowance)
    {
        double restart = lanes[0].Work / lanes[0].Runs;
        int laneCount = Math.Min(allowance, Cost) > lanes.Length * restart ? lanes.Length : 1;
        double[] spent = Threads.Map(context, laneCount, lane =>
        {
            MinFillSearch search = lanes[lane];
            double before = search.Work;
            while (laneCount * (search.Work - before + restart) < Math.Min(allowance, Math.Min(Cost, search.BestCost)))
            {
                search.Run();
            }

            return search.Work - before;
        });
        effort.Spend(StepsPerWork * spent.Sum());
        if (lanes.MinBy(lane => lane.BestCost) is { } better && better.BestCost < Cost)
        {
            Adopt(better);
        }
    }

    /// <summary>On grids a sweep is narrower than what min-fill finds.</summary>
    private void Adopt(MinFillSearch search)
    {
        var found = new EliminationTree(neighbours, search.BestOrder);
        var sweep = new EliminationTree(neighbours, search.BreadthFirstOrder());
        Best = (sweep.Width < found.Width ? sweep : found).PostOrder();
        Cost = search.BestCost;
    }
}
