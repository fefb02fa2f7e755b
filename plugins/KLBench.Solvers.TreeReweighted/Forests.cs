using KLBench.Numerics;

namespace KLBench.Solvers.TreeReweighted;

/// <summary>Factors without a loop among them.</summary>
/// <param name="Steps">Each factor with the position of its variable that is nearest the root, leaves first.</param>
/// <param name="Roots">One variable of each tree. A variable in none of the factors is a tree by itself.</param>
internal sealed record Forest((int Factor, int Parent)[] Steps, int[] Roots);

/// <summary>
/// Spanning forests that together cover every factor. Each takes first the factors that the earlier ones have used least.
/// </summary>
internal sealed class Forests
{
    // More forests than a cover needs make the shares more even.
    private const int Fewest = 16;

    private readonly PrunedGraph graph;

    public Forests(PrunedGraph graph, SeededRandom random, CancellationToken cancellation)
    {
        this.graph = graph;
        var uses = new int[graph.FactorCount];
        do
        {
            cancellation.ThrowIfCancellationRequested();
            double[] ranks = Array.ConvertAll(uses, count => count + random.NextDouble());
            All.Add(Root(Span(Enumerable.Range(0, uses.Length).OrderBy(factor => ranks[factor]))));
            Array.ForEach(All[^1].Steps, step => uses[step.Factor]++);
        }
        while (uses.Contains(0) || (All.Count < Fewest && All[0].Steps.Length < uses.Length));

        Shares = Array.ConvertAll(uses, count => (double)count / All.Count);
    }

    public List<Forest> All { get; } = [];

    /// <summary>ρ: the share of the forests that have each factor.</summary>
    public double[] Shares { get; }

    /// <summary>Kruskal's method: a factor is taken if its variables are all in different trees so far.</summary>
    private bool[] Span(IEnumerable<int> factors)
    {
        int[] leaders = [.. Enumerable.Range(0, graph.VariableCount)];
        int Leader(int variable)
        {
            while (leaders[variable] != variable)
            {
                leaders[variable] = leaders[leaders[variable]];
                variable = leaders[variable];
            }

            return variable;
        }

        var isTaken = new bool[graph.FactorCount];
        var trees = new HashSet<int>();
        foreach (int factor in factors)
        {
            trees.Clear();
            foreach (int variable in graph.Scopes[factor])
            {
                trees.Add(Leader(variable));
            }

            isTaken[factor] = trees.Count == graph.Scopes[factor].Length;
            int first = Leader(graph.Scopes[factor][0]);
            foreach (int tree in isTaken[factor] ? trees : [])
            {
                leaders[tree] = first;
            }
        }

        return isTaken;
    }

    private Forest Root(bool[] isWaiting)
    {
        List<(int, int)> steps = [];
        List<int> roots = [];
        var isReached = new bool[graph.VariableCount];
        var open = new Queue<int>();
        foreach (int root in Enumerable.Range(0, isReached.Length).Where(variable => !isReached[variable]))
        {
            roots.Add(root);
            for (open.Enqueue(root); open.TryDequeue(out int variable);)
            {
                isReached[variable] = true;
                foreach (int edge in graph.Edges[variable].ToArray().Where(edge => isWaiting[graph.FactorOfEdge[edge]]))
                {
                    int factor = graph.FactorOfEdge[edge];
                    isWaiting[factor] = false;
                    steps.Add((factor, edge - graph.Scopes.Start(factor)));
                    Array.ForEach([.. graph.Scopes[factor].ToArray().Where(other => other != variable)], open.Enqueue);
                }
            }
        }

        steps.Reverse();
        return new Forest([.. steps], [.. roots]);
    }
}
