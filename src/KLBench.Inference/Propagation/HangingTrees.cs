using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Splits a graph into its loopy core and the trees that hang from it. A message that flows from a tree towards the
/// core never changes, and one that flows outwards affects nothing in the core, so only the core needs iterating.
/// </summary>
public sealed class HangingTrees
{
    /// <param name="graph">The graph.</param>
    /// <param name="peel">If false, every factor counts as core.</param>
    public HangingTrees(PrunedGraph graph, bool peel = true)
    {
        Degrees = new int[graph.VariableCount];
        var sharedCounts = new int[graph.FactorCount];
        for (int variable = 0; variable < graph.VariableCount; variable++)
        {
            Degrees[variable] = graph.Edges[variable].Length;
            foreach (int edge in Degrees[variable] > 1 ? graph.Edges[variable] : [])
            {
                sharedCounts[graph.FactorOfEdge[edge]]++;
            }
        }

        // A factor is a leaf once at most one of its variables is shared with another factor.
        IEnumerable<int> factors = Enumerable.Range(0, graph.FactorCount);
        var leaves = new Queue<int>(factors.Where(factor => peel && sharedCounts[factor] <= 1));
        var isPeeled = new bool[graph.FactorCount];
        while (leaves.TryDequeue(out int factor))
        {
            int rootEdge = FindRootEdge(graph, factor);
            Inward.Add(rootEdge);
            isPeeled[factor] = true;
            foreach (int variable in graph.Scopes[factor])
            {
                Degrees[variable]--;
            }

            int root = graph.Scopes.Values[rootEdge];
            foreach (int edge in Degrees[root] == 1 ? graph.Edges[root] : [])
            {
                int neighbour = graph.FactorOfEdge[edge];
                if (!isPeeled[neighbour] && --sharedCounts[neighbour] == 1)
                {
                    leaves.Enqueue(neighbour);
                }
            }
        }

        Core = [.. factors.Where(factor => !isPeeled[factor])];
        CoreVariables = [.. Enumerable.Range(0, graph.VariableCount).Where(variable => Degrees[variable] > 0)];
    }

    /// <summary>Each tree factor's edge towards the core, leaves first.</summary>
    public List<int> Inward { get; } = [];

    /// <summary>The factors that lie on or between loops.</summary>
    public int[] Core { get; }

    /// <summary>The variables of the core's factors.</summary>
    public int[] CoreVariables { get; }

    /// <summary>The number of each variable's factors in the core.</summary>
    public int[] Degrees { get; }

    private int FindRootEdge(PrunedGraph graph, int factor)
    {
        int edge = graph.Scopes.Start(factor);
        int last = graph.Scopes.Start(factor + 1) - 1;
        while (edge < last && Degrees[graph.Scopes.Values[edge]] == 1)
        {
            edge++;
        }

        return edge;
    }
}
